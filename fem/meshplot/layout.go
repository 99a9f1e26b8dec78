package meshplot

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	gutter   = 6 * vg.Length(1) // around each frame
	barWidth = 10 * vg.Length(1)
	barGap   = 6 * vg.Length(1)
)

// A frame is a panel that is ready to be placed.
type frame struct {
	plot  *plot.Plot
	isMap bool   // both axes have one unit
	scale *scale // of a field's values; nil for other panels
	bar   bool   // the scale is drawn beside the plot

	data   vg.Rectangle // where the axes' ranges lie
	labels margins      // around data
}

type margins struct{ left, right, bottom, top vg.Length }

func (m margins) around(r vg.Rectangle) vg.Rectangle {
	return vg.Rectangle{
		Min: vg.Point{X: r.Min.X - m.left, Y: r.Min.Y - m.bottom},
		Max: vg.Point{X: r.Max.X + m.right, Y: r.Max.Y + m.top},
	}
}

// measure sizes the frame, with the corner of its data at the origin.
func (f *frame) measure(height vg.Length) {
	f.data.Max = vg.Point{X: height * 4 / 3, Y: height}
	if f.isMap {
		// A strip or a column is stretched, so that it can still be read.
		aspect := vg.Length(min(max((f.plot.X.Max-f.plot.X.Min)/(f.plot.Y.Max-f.plot.Y.Min), 1.0/8), 16))
		f.data.Max = vg.Point{X: height * min(aspect, 2), Y: height * min(1, 2/aspect)}
	}
	// The room that labels need depends a little on the room that they have.
	f.labels = margins{vg.Inch, vg.Inch, vg.Inch, vg.Inch}
	for range 4 {
		outer := f.labels.around(f.data)
		inner := f.plot.DataCanvas(draw.Canvas{Rectangle: outer})
		f.labels = margins{inner.Min.X - outer.Min.X, outer.Max.X - inner.Max.X, inner.Min.Y - outer.Min.Y, outer.Max.Y - inner.Max.Y}
	}
}

// extent returns how far the whole frame reaches from the corner of its data.
func (f *frame) extent() margins {
	outer := f.labels.around(f.data)
	overhang := max(0, f.plot.Title.TextStyle.Width(f.plot.Title.Text)-outer.Size().X) / 2
	e := margins{f.labels.left + overhang, outer.Max.X + overhang, f.labels.bottom, outer.Max.Y}
	if f.bar {
		e.right = max(e.right, outer.Max.X+barGap+f.scale.barSize())
	}
	return margins{e.left + gutter, e.right + gutter, e.bottom + gutter, e.top + gutter}
}

// A page is a table of frames.
type page struct {
	frames []*frame
	size   vg.Point
}

// arrange lines up the corners of the frames' data in rows and columns.
func arrange(frames []*frame, o Options) *page {
	columns := make([]margins, o.Columns)
	rows := make([]margins, (len(frames)+o.Columns-1)/o.Columns)
	for i, f := range frames {
		endsRow := (i+1)%o.Columns == 0 || i == len(frames)-1
		f.bar = f.isMap && f.scale != nil && (endsRow || !frames[i+1].isMap || !f.scale.looksLike(frames[i+1].scale))
		f.measure(o.Height)
		e, column, row := f.extent(), &columns[i%o.Columns], &rows[i/o.Columns]
		column.left, column.right = max(column.left, e.left), max(column.right, e.right)
		row.bottom, row.top = max(row.bottom, e.bottom), max(row.top, e.top)
	}
	p := &page{frames: frames}
	x, y := make([]vg.Length, len(columns)), make([]vg.Length, len(rows))
	for j, column := range columns {
		x[j] = p.size.X + column.left
		p.size.X = x[j] + column.right
	}
	for i, row := range slices.Backward(rows) {
		y[i] = p.size.Y + row.bottom
		p.size.Y = y[i] + row.top
	}
	for i, f := range frames {
		f.data = f.data.Add(vg.Point{X: x[i%o.Columns], Y: y[i/o.Columns]})
	}
	return p
}

func (p *page) draw(c draw.Canvas) {
	c.SetColor(color.White)
	c.Fill(c.Path())
	for _, f := range p.frames {
		c.Rectangle = f.labels.around(f.data)
		f.plot.Draw(c)
		if f.bar {
			left := c.Max.X + barGap
			c.Rectangle = vg.Rectangle{Min: vg.Point{X: left, Y: f.data.Min.Y}, Max: vg.Point{X: left + barWidth, Y: f.data.Max.Y}}
			f.scale.drawBar(c)
		}
	}
}
