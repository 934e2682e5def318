using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using ChangeGrpc.Server.Settings;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.Logging;

namespace ChangeGrpc.Server.Access;

/// <summary>The server's certificate, from PEM files that may be renewed while it runs.</summary>
internal sealed class Tls(ServerSettings settings, ILogger<Tls> log)
{
    private readonly WatchedFiles<SslStreamCertificateContext> certificate = new(
        [settings.Certificate!, settings.Key ?? settings.Certificate!],
        () => Read(settings.Certificate!, settings.Key),
        log);

    public TlsHandshakeCallbackOptions Handshake => new()
    {
        OnConnection = _ => new(new SslServerAuthenticationOptions { ServerCertificateContext = certificate.Value }),
    };

    public static SslStreamCertificateContext Read(string path, string? key)
    {
        try
        {
            var chain = new X509Certificate2Collection();
            chain.ImportFromPemFile(path);
            using var paired = X509Certificate2.CreateFromPemFile(path, key);

            // Windows cannot serve with a key that came straight from PEM.
            var own = X509CertificateLoader.LoadPkcs12(paired.Export(X509ContentType.Pkcs12), null);
            return SslStreamCertificateContext.Create(own, chain, offline: true);
        }
        catch (Exception failure)
            when (failure is CryptographicException or IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw ServerSettings.Refusal($"The certificate '{path}' and its key cannot be used: {failure.Message}");
        }
    }
}
