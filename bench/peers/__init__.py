"""The same models in other simulators, to test and to time spikephase against."""
