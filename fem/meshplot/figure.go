package meshplot

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/lapfield/lapfield/internal/plumbing/fault"
)

const (
	maxPanels = 1 << 10
	maxPixels = 1 << 26
)

// A Panel is one picture of a figure: a [Field], a [Wireframe], a [Histogram] or
// a [Plot].
type Panel interface {
	frame() (*frame, error)
}

// Options set the size of a figure. Nil and zero fields mean the defaults.
type Options struct {
	Columns int       // panels in a row; zero: 3, or 2 for four panels
	Height  vg.Length // of a panel without its labels, from ½ to 1,000 inches; zero: 3 inches
	DPI     int       // pixels an inch, also of the images in an SVG file; zero: 120
}

// Save draws the panels, row by row, into the file at path, whose extension is
// .png or .svg. It makes the folder if need be, and leaves the file alone if a
// panel is faulty.
func Save(path string, opts *Options, panels ...Panel) error {
	content, err := render(strings.TrimPrefix(filepath.Ext(path), "."), opts, panels)
	if err != nil {
		return err
	}
	if err = os.MkdirAll(filepath.Dir(path), 0o777); err == nil {
		err = os.WriteFile(path, content, 0o666)
	}
	if err != nil {
		return fmt.Errorf("meshplot: %w", err)
	}
	return nil
}

// Write is [Save] to a writer. The format is "png" or "svg".
func Write(w io.Writer, format string, opts *Options, panels ...Panel) error {
	if fault.IsNil(w) {
		return fault.Invalid("meshplot: the writer is nil; give a file or a buffer")
	}
	content, err := render(format, opts, panels)
	if err != nil {
		return err
	}
	if _, err := w.Write(content); err != nil {
		return fmt.Errorf("meshplot: %w", err)
	}
	return nil
}

func render(format string, opts *Options, panels []Panel) ([]byte, error) {
	isSVG := strings.EqualFold(format, "svg")
	if !isSVG && !strings.EqualFold(format, "png") {
		return nil, fault.Invalid("meshplot: the format is %q; use png or svg", format)
	}
	o, err := opts.resolve(len(panels))
	if err != nil {
		return nil, err
	}
	frames, err := framesOf(panels)
	if err != nil {
		return nil, err
	}
	shareScales(frames)
	page := arrange(frames, o)
	w, h := page.size.X.Dots(float64(o.DPI)), page.size.Y.Dots(float64(o.DPI))
	if !(w*h <= maxPixels) {
		return nil, fault.TooLarge("meshplot: %.0f × %.0f pixels exceed the limit of %d; lower Height or DPI", w, h, maxPixels)
	}
	if isSVG {
		return page.svg(o.DPI)
	}
	if min(w, h) < 0.5 { // which rounds to none
		return nil, fault.Invalid("meshplot: the figure is %.2g × %.2g pixels; raise Height or DPI", w, h)
	}
	return page.png(o.DPI)
}

func (opts *Options) resolve(panels int) (Options, error) {
	var o Options
	if opts != nil {
		o = *opts
	}
	switch {
	case panels == 0:
		return o, fault.Invalid("meshplot: there are no panels; give at least one")
	case panels > maxPanels:
		return o, fault.TooLarge("meshplot: %d panels exceed the limit of %d; make several figures", panels, maxPanels)
	case o.Columns < 0:
		return o, fault.Invalid("meshplot: Columns is %d; use a positive number, or 0 for the default", o.Columns)
	case o.DPI < 0:
		return o, fault.Invalid("meshplot: DPI is %d; use a positive number, or 0 for the default", o.DPI)
	case o.Height != 0 && !(vg.Inch/2 <= o.Height && o.Height <= 1000*vg.Inch):
		return o, fault.Invalid("meshplot: Height is %v points; use from 0.5*vg.Inch to 1000*vg.Inch", o.Height)
	}
	columns := 3
	if panels == 4 {
		columns = 2
	}
	return Options{min(panels, cmp.Or(o.Columns, columns)), cmp.Or(o.Height, 3*vg.Inch), cmp.Or(o.DPI, 120)}, nil
}

func framesOf(panels []Panel) ([]*frame, error) {
	frames := make([]*frame, len(panels))
	for i, panel := range panels {
		if fault.IsNil(panel) {
			return nil, fault.Invalid("meshplot: panel %d is nil; give a Field, Wireframe, Histogram or Plot", i)
		}
		var err error
		if frames[i], err = panel.frame(); err != nil {
			return nil, fmt.Errorf("%w (panel %d)", err, i)
		}
	}
	return frames, nil
}

func (p *page) png(dpi int) ([]byte, error) {
	canvas := vgimg.NewWith(vgimg.UseWH(p.size.X, p.size.Y), vgimg.UseDPI(dpi))
	p.draw(draw.New(pngCanvas{canvas}))
	var out bytes.Buffer
	_, err := vgimg.PngCanvas{Canvas: canvas}.WriteTo(&out)
	return out.Bytes(), err
}

// An svgCanvas tells plotters how fine to make their images, and keeps their text valid XML.
type svgCanvas struct {
	*vgsvg.Canvas
	dpi float64
}

func (c svgCanvas) DPI() float64 { return c.dpi }

func (c svgCanvas) FillString(face font.Face, at vg.Point, line string) {
	c.Canvas.FillString(face, at, printable(line))
}

func (p *page) svg(dpi int) ([]byte, error) {
	canvas := svgCanvas{vgsvg.New(p.size.X, p.size.Y), float64(dpi)}
	p.draw(draw.New(canvas))
	var out bytes.Buffer
	_, err := canvas.WriteTo(&out)
	// vgsvg embeds PNG data under the wrong type, and names no font of the same
	// widths for a viewer that lacks its own. Text cannot match: its quotes are escaped.
	return []byte(strings.NewReplacer(
		`href="data:image/jpg;`, `href="data:image/png;`,
		`"font-family:Liberation Sans;`, `"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`,
	).Replace(out.String())), err
}
