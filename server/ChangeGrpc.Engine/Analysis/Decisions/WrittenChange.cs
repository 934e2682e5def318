using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Engine.Analysis.Decisions;

/// <summary>A finished change map with its intensity, to read back.</summary>
internal sealed record WrittenChange(RasterSource Mask, RasterSource Intensity, ScoreHistogram Histogram);
