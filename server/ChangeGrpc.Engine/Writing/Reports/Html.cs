using System.Globalization;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text;

namespace ChangeGrpc.Engine.Writing.Reports;

/// <summary>
/// Markup. Whatever is put into it is escaped, unless it is markup itself, so users' text stays text.
/// </summary>
internal readonly struct Html
{
    private readonly string? markup;

    private Html(string markup) => this.markup = markup;

    public static Html Of(Template template) => new(template.ToString());

    public static Html Join(IEnumerable<Html> parts) => new(string.Join('\n', parts));

    /// <summary>A style sheet or script that is embedded in this assembly.</summary>
    public static Html Resource(string name)
    {
        using var reader = new StreamReader(typeof(Html).Assembly.GetManifestResourceStream(name)!);
        return new Html(reader.ReadToEnd());
    }

    public override string ToString() => markup ?? "";

    [InterpolatedStringHandler]
    internal readonly struct Template(int literalLength, int formattedCount)
    {
        private readonly StringBuilder text = new(literalLength + 16 * formattedCount);

        public void AppendLiteral(string literal) => text.Append(literal);

        public void AppendFormatted(Html html) => text.Append(html.markup);

        public void AppendFormatted<T>(T value, string? format = null) => text.Append(WebUtility.HtmlEncode(
            value is IFormattable number ? number.ToString(format, CultureInfo.InvariantCulture) : value?.ToString()));

        public override string ToString() => text.ToString();
    }
}
