using System.Numerics;

namespace ChangeGrpc.Cli.Demo;

/// <summary>An invented square kilometre: a town on a river, among fields and a wood, at two dates.</summary>
/// <remarks>
/// Between the dates it gains a warehouse, a street of houses and a pond, a part of the wood is felled, and some old
/// sheds are pulled down. Things are painted in the order that they are added, the flat ones first.
/// </remarks>
internal sealed class TownPlan
{
    /// <summary>In metres, and in pixels.</summary>
    public const int Side = 1024;

    private const float Street = 8;

    private static readonly SizeF Block = new(112, 76);
    private static readonly PointF Corner = new(236, 250);

    private readonly List<(Thing Thing, Dates When)> things = [];
    private readonly Random random;

    public TownPlan(int seed)
    {
        random = new Random(seed);
        Add(Shape.Box(new RectangleF(-9, -9, Side + 18, Side + 18)), Surface.Grass);
        AddFields();
        AddRiver();
        AddWood();
        AddStreets();
        AddBlocks();
        AddWarehouse(new RectangleF(742, 716, 128, 96));
        Add(Shape.Blob(new Vector2(430, 880), 40, 0.3f), Surface.Water, Dates.After);
    }

    private enum Dates
    {
        Both,
        Before,
        After,
    }

    public IReadOnlyList<Thing> Before =>
        [.. things.Where(entry => entry.When != Dates.After).Select(entry => entry.Thing)];

    public IReadOnlyList<Thing> After =>
        [.. things.Where(entry => entry.When != Dates.Before).Select(entry => entry.Thing)];

    private static float River(float y) => 112 + 46 * MathF.Sin(y / 130) + 14 * MathF.Sin(y / 47);

    private static RectangleF BlockAt(int column, int row) =>
        new(Corner + new SizeF(column * Block.Width, row * Block.Height), Block);

    private void AddFields()
    {
        RectangleF[] farms = [new(200, 716, 824, 308), new(200, 0, 380, 236), new(812, 330, 212, 368)];
        foreach (var farm in farms)
        {
            for (float left = farm.Left, width; left < farm.Right - 30; left += width)
            {
                width = Math.Min(Between(70, 150), farm.Right - left);
                float divide = farm.Top + farm.Height * Between(0.35f, 0.65f);
                AddField(RectangleF.FromLTRB(left, farm.Top, left + width, divide));
                AddField(RectangleF.FromLTRB(left, divide, left + width, farm.Bottom));
            }
        }
    }

    private void AddField(RectangleF field)
    {
        var crop = Pick(
            Surface.Crops) with
        { Furrows = field.Width > field.Height ? new Vector2(0, 1.3f) : new Vector2(1.3f, 0) };
        Add(Shape.Box(RectangleF.Inflate(field, -2, -2)), crop);
    }

    private void AddRiver()
    {
        Add(Shape.Course(River, 42), Surface.Crops[1]);
        Add(Shape.Course(River, 36), Surface.Water);
        for (float y = 0; y < Side; y += Between(2, 7))
        {
            if (Math.Abs(y - BlockAt(0, 3).Top) > 14)
            {
                AddTree(new Vector2(River(y) + Pick([-1, 1]) * Between(27, 48), y), Dates.Both);
            }
        }
    }

    private void AddWood()
    {
        var wood = Shape.Blob(new Vector2(850, 80), 205, 0.18f);
        var clearing = Shape.Blob(new Vector2(800, 130), 52, 0.3f);
        Add(wood, Surface.Crown with { Color = Surface.Crown.Color * 0.8f });
        Add(clearing, Surface.Earth with { Color = Surface.Earth.Color * 0.78f }, Dates.After);
        for (int attempt = 0; attempt < 3600; attempt++)
        {
            var place = new Vector2(Between(600, Side), Between(0, 330));
            if (wood.Distance(place) < 0)
            {
                AddTree(place, clearing.Distance(place) < 0 ? Dates.Before : Dates.Both);
            }
        }
    }

    private void AddStreets()
    {
        var town = RectangleF.Union(BlockAt(0, 0), BlockAt(4, 5));
        for (int row = 0; row <= 6; row++)
        {
            var (left, right) = row is 3 ? (0, Side) : (town.Left, row is 6 ? Side : town.Right);
            Add(
                Shape.Box(
                    new RectangleF(
                        left - Street / 2, BlockAt(0, row).Top - Street / 2, right - left + Street, Street)),
                Surface.Asphalt);
        }

        for (int column = 0; column <= 5; column++)
        {
            var (top, bottom) = column is 3 ? (0, Side) : (town.Top, town.Bottom);
            Add(
                Shape.Box(new RectangleF(BlockAt(column, 0).Left - Street / 2, top, Street, bottom - top)),
                Surface.Asphalt);
        }
    }

    private void AddBlocks()
    {
        for (int index = 0; index < 30; index++)
        {
            (int row, int column) = Math.DivRem(index, 5);
            var block = RectangleF.Inflate(BlockAt(column, row), -Street / 2, -Street / 2);
            switch (column, row)
            {
                case (2, 2):
                    AddPark(block);
                    break;
                case (3, 3) or (2, 3):
                    AddSheds(block, Dates.Both);
                    break;
                case (0, 4):
                    AddSheds(block, Dates.Before);
                    Add(Shape.Box(RectangleF.Inflate(block, -3, -3)), Surface.Earth, Dates.After);
                    break;
                default:
                    AddHouses(block, (column, row) is (4, 1) or (4, 0) ? Dates.After : Dates.Both);
                    break;
            }
        }
    }

    private void AddPark(RectangleF block)
    {
        for (int tree = 0; tree < 30; tree++)
        {
            AddTree(
                new Vector2(Between(block.Left + 6, block.Right - 6), Between(block.Top + 6, block.Bottom - 6)),
                Dates.Both);
        }
    }

    private void AddSheds(RectangleF block, Dates when)
    {
        Add(Shape.Box(RectangleF.Inflate(block, -3, -3)), Surface.Asphalt, when);
        for (float left = block.Left + 9; left < block.Right - 28; left += 31)
        {
            AddBuilding(
                new RectangleF(left, block.Top + 11, Between(20, 25), Between(32, 48)),
                Pick(Surface.Roofs[1..3]),
                7,
                when);
        }
    }

    private void AddHouses(RectangleF block, Dates when)
    {
        for (float left = block.Left + 4; left < block.Right - 15; left += 20)
        {
            foreach (bool north in (bool[])[true, false])
            {
                var size = new SizeF(Between(11, 15), Between(10, 14));
                float setback = Between(5, 8);
                var house =
                    new RectangleF(
                        new PointF(
                            left + Between(0, 2), north ? block.Top + setback : block.Bottom - setback - size.Height),
                        size);
                Add(
                    Shape.Box(new RectangleF(house.Left + 1, north ? block.Top : house.Bottom, 4, setback)),
                    Surface.Concrete,
                    when);
                AddBuilding(house, Pick(Surface.Roofs), Between(5, 8), when);
                if (when == Dates.Both && random.Next(3) > 0)
                {
                    AddTree(new Vector2(left + Between(0, 16), block.Top + block.Height / 2 + Between(-7, 7)), when);
                }
            }
        }
    }

    private void AddWarehouse(RectangleF site)
    {
        Add(Shape.Box(site), Surface.Concrete, Dates.After);
        AddBuilding(new RectangleF(site.X + 16, site.Y + 30, 96, 54), Surface.Roofs[^1], 10, Dates.After);
    }

    /// <summary>A roof with a ridge along its length, and one side turned from the sun.</summary>
    private void AddBuilding(RectangleF plan, Surface roof, float height, Dates when)
    {
        var shaded = plan.Width > plan.Height
            ? plan with { Height = plan.Height / 2 }
            : plan with { Width = plan.Width / 2 };
        Add(Shape.Box(plan), roof, when, height);
        Add(Shape.Box(shaded), roof with { Color = roof.Color * 0.84f }, when, height);
    }

    private void AddTree(Vector2 place, Dates when)
    {
        float radius = Between(3, 6);
        Add(
            Shape.Blob(place, radius, 0.25f),
            Surface.Crown with { Color = Surface.Crown.Color * Between(0.85f, 1.25f) },
            when,
            radius + 2);
    }

    private void Add(Shape shape, Surface surface, Dates when = Dates.Both, float height = 0) =>
        things.Add((new Thing(shape, surface, height), when));

    private float Between(float low, float high) => float.Lerp(low, high, random.NextSingle());

    private T Pick<T>(T[] choices) => choices[random.Next(choices.Length)];
}
