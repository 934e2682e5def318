using ChangeGrpc.Engine.Analysis.Learning;
using ChangeGrpc.Imaging.Structural;
using ChangeGrpc.Protocol;
using Refit;

bool ofDefault = args is [_, "--default"], ofReviews = args is [_, "--reviews"];
if (args is not [var root, ..] || args.Length != (ofDefault || ofReviews ? 2 : 1) || !Directory.Exists(root))
{
    Console.Error.WriteLine(
        "usage: scripts/refit FOLDER [--default | --reviews]\n"
        + "Each pair is a folder under it with before.tif, after.tif and reference.tif (0 same, 1 changed, 255 "
        + "unlabelled). Pairs under one folder of FOLDER are a group.");
    return 2;
}

var pairs = LabelledPair.Find(root);
if (pairs.DistinctBy(pair => pair.Group).Count() < 2)
{
    Console.Error.WriteLine($"refit: '{root}' needs labelled pairs in at least two folders, to leave one out.");
    return 2;
}

var (evidence, scale, forest) = (new Sweep<EvidenceTuning>(), new Sweep<ScaleTuning>(), new Sweep<ForestTuning>());
var (study, reviews) = (new DefaultStudy(), new ReviewStudy());
foreach (var (index, (group, folder)) in pairs.Index())
{
    Console.Error.WriteLine($"{index + 1} of {pairs.Count}: {folder}");
    try
    {
        using var pair = new LabelledPair(group, folder, isJudged: ofReviews);
        if (ofDefault)
        {
            study.Add(pair);
        }
        else if (ofReviews)
        {
            reviews.Add(pair);
        }
        else
        {
            StructureTrials.Score(pair, evidence, scale);
            ForestTrials.Score(pair, forest, skipped => Console.Error.WriteLine($"  {skipped}"));
        }
    }
    catch (InvalidInputException refusal)
    {
        Console.Error.WriteLine($"refit: {folder}: {refusal.Message}");
        return 2;
    }
}

if (ofDefault)
{
    study.Print(Console.Out);
}
else if (ofReviews)
{
    reviews.Print(Console.Out);
}
else
{
    evidence.Print(Console.Out);
    scale.Print(Console.Out);
    forest.Print(Console.Out);
}

return 0;
