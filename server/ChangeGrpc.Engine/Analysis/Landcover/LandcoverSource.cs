using ChangeGrpc.Engine.Running;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Landcover;

/// <summary>What one date is to be classified by: samples or a model.</summary>
internal sealed record LandcoverSource(
    InputFile? Training,
    InputFile? Model,
    string ClassField,
    Classifier Classifier,
    ClassifierSettings Settings,
    ForestSettings Forest)
{
    /// <param name="isTraining">Whether any date is learned from samples.</param>
    public static void WarnOfIgnored(Classifier classifier, bool isTraining, Run run)
    {
        run.Ignores.Unless(isTraining, "a model has its own settings", "classifier", "classifier_settings", "forest");
        run.Ignores.Unless(
            classifier != Classifier.Forest, "it is for the classifiers mlc and mindist", "classifier_settings");
        run.Ignores.Unless(classifier == Classifier.Forest, "the classifier is no forest", "trees", "leaves");
    }
}
