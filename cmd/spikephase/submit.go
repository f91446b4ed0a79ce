package main

type submitCommand struct{ targetFlags }
