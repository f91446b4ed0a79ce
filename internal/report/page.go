package report

import (
	"embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"maps"
	"slices"
	"strings"

	"github.com/spikephase/spikephase/internal/progress"
	"github.com/spikephase/spikephase/internal/study"
	"github.com/spikephase/spikephase/internal/version"
	"github.com/spikephase/spikephase/schemas"
)

//go:embed page.html page.css page.js
var assets embed.FS

var pageTemplate = template.Must(template.ParseFS(assets, "page.html"))

// pictureBudget is how many bytes of PNG the page holds. It links to the rest.
const pictureBudget = 6 << 20

// page is what page.html shows. html/template escapes all of it but the assets
// and the pictures, which hold nothing of the user's.
type page struct {
	Title, Citation, Summary string
	Warnings, Notes          []string
	Explorer                 *explorer
	ShapingShare             float64
	Figures                  []pageFigure
	Claims                   []pageClaim
	Experiment               string
	Provenance               [][2]string
	Tables                   []pageTable

	Style  template.CSS
	Script template.JS
}

type pageFigure struct {
	Name, Title, Caption string
	Source               template.URL
}

type pageClaim struct{ ID, Text, Statistic, Criterion, Estimate, Verdict, Note string }

type pageTable struct {
	schemas.Table
	Rows string
}

func newPage(d *study.Data, paper *study.Paper, g *diagram, pictures []picture) (*page, error) {
	style, _ := assets.ReadFile("page.css") // embedded files always read
	script, _ := assets.ReadFile("page.js")
	p := &page{
		Title: d.Title, Citation: paper.Citation, Experiment: string(d.Resolved()), ShapingShare: shapingShare,
		Style: template.CSS(style), Script: template.JS(script), Provenance: provenance(d),
	}
	p.Warnings, p.Notes = g.suspects()
	p.addFigures(pictures)
	d.Each(schemas.Claims, nil, func(r *study.Row) {
		e := study.Estimate{Value: r.Number("estimate"), Low: r.Number("low"), High: r.Number("high"), N: int(r.Number("n"))}
		p.Claims = append(p.Claims, pageClaim{
			r.Text("claim_id"), r.Text("claim"), r.Text("statistic"), r.Text("criterion"), e.String(), r.Text("verdict"), r.Text("note"),
		})
	})
	rows := map[string]string{}
	for _, t := range d.Tables() {
		total := int64(0)
		for _, file := range d.Folder.Manifest.Table(t.Name) {
			total += *file.Rows
		}
		rows[t.Name] = progress.Count(total)
		p.Tables = append(p.Tables, pageTable{t, rows[t.Name]})
	}
	p.Summary = fmt.Sprintf("Trials: %s. Points: %s. Networks: %s.", rows[schemas.Trials], rows[schemas.Points], rows[schemas.Networks])
	var err error
	p.Explorer, err = newExplorer(g)
	return p, err
}

func (p *page) addFigures(pictures []picture) {
	left := pictureBudget
	for i := range pictures {
		f := &pictures[i]
		source := FiguresDir + "/" + f.Name + ".png"
		if f.png.Len() <= left {
			source, left = "data:image/png;base64,"+base64.StdEncoding.EncodeToString(f.png.Bytes()), left-f.png.Len()
		}
		p.Figures = append(p.Figures, pageFigure{f.Name, f.Title, f.Caption, template.URL(source)})
	}
}

func provenance(d *study.Data) [][2]string {
	lines := [][2]string{
		{"spikephase", version.Number}, {"format", fmt.Sprint(schemas.FormatVersion)}, {"model", d.Name}, {"seed", fmt.Sprint(d.Seed)},
	}
	facts := d.Stage.Facts(d.Plan)
	for _, name := range slices.Sorted(maps.Keys(facts)) {
		if strings.HasPrefix(name, "version of") {
			lines = append(lines, [2]string{name, facts[name]})
		}
	}
	inputs := d.Inputs()
	for _, key := range slices.Sorted(maps.Keys(inputs)) {
		lines = append(lines, [2]string{inputs[key].StoredPath(key), "SHA-256 " + inputs[key].SHA256})
	}
	return lines
}
