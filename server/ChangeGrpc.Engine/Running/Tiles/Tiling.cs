namespace ChangeGrpc.Engine.Running.Tiles;

/// <summary>An area cut into squares; those at its right and bottom are cut short.</summary>
internal sealed record Tiling(Rectangle Area, int Size)
{
    /// <summary>The plastic number, whose inverse powers spread points evenly over a square at any count.</summary>
    private const double Plastic = 1.324717957244746;

    public int Columns => (Area.Width - 1) / Size + 1;

    public int Rows => (Area.Height - 1) / Size + 1;

    public long Count => (long)Columns * Rows;

    public Rectangle this[int column, int row] =>
        Rectangle.Intersect(new Rectangle(Area.X + column * Size, Area.Y + row * Size, Size, Size), Area);

    public IEnumerable<Rectangle> RowByRow() =>
        Enumerable.Range(0, Rows).SelectMany(row => Enumerable.Range(0, Columns).Select(column => this[column, row]));

    /// <summary>
    /// Every tile once, in an order such that the first few, however many, are spread over the area.
    /// </summary>
    public IEnumerable<Rectangle> Scattered() => Draws().Concat(RowByRow()).Distinct();

    private IEnumerable<Rectangle> Draws()
    {
        for (long draw = 0; draw < Count; draw++)
        {
            (double x, double y) = ((0.5 + draw / Plastic) % 1, (0.5 + draw / (Plastic * Plastic)) % 1);
            yield return this[(int)(x * Columns), (int)(y * Rows)];
        }
    }
}
