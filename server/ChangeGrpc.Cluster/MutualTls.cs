using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using ChangeGrpc.Server.Access;
using ChangeGrpc.Server.Settings;
using Orleans.Connections.Security;

namespace ChangeGrpc.Cluster;

/// <summary>Encrypts the links between silos, and has both ends of each prove that they are of the cluster.</summary>
/// <remarks>
/// Silos know each other by address alone, so names are not checked: whoever the authority has signed for is a node.
/// </remarks>
/// <param name="Certificate">A PEM file with this node's certificate.</param>
/// <param name="Key">A PEM file with its private key, unless the certificate's file has it.</param>
/// <param name="Authority">
/// A PEM file with the certificates that sign the nodes'. Without it all nodes share one that signs itself.
/// </param>
public sealed record MutualTls(string Certificate, string? Key, string? Authority)
{
    private const string ServerUse = "1.3.6.1.5.5.7.3.1", ClientUse = "1.3.6.1.5.5.7.3.2";

    internal void Secure(ISiloBuilder silo)
    {
        var own = Tls.Read(Certificate, Key).TargetCertificate;
        var trusted = ReadAuthority();
        if (FaultOf(own, trusted) is { } fault)
        {
            throw ServerSettings.Refusal(
                $"Other nodes would refuse the certificate '{Certificate}': {fault}. It must be for both servers and "
                + "clients, and be signed by itself or by an authority in cluster-ca.");
        }

        silo.UseTls(own, tls =>
        {
            tls.RemoteCertificateMode = tls.ClientCertificateMode = RemoteCertificateMode.RequireCertificate;
            tls.RemoteCertificateValidation = (other, _, _) => other is not null && FaultOf(other, trusted) is null;
            tls.OnAuthenticateAsClient = (_, link) => link.TargetHost = "changegrpc";
        });
    }

    private static string? FaultOf(X509Certificate2 certificate, X509Certificate2Collection trusted)
    {
        using var chain = new X509Chain
        {
            ChainPolicy = new X509ChainPolicy
            {
                TrustMode = X509ChainTrustMode.CustomRootTrust,
                RevocationMode = X509RevocationMode.NoCheck,
                DisableCertificateDownloads = true,
                ApplicationPolicy = { new Oid(ServerUse), new Oid(ClientUse) },
            },
        };
        chain.ChainPolicy.CustomTrustStore.AddRange(trusted);
        return chain.Build(certificate)
            ? null
            : string.Join(", ", chain.ChainStatus.Select(status => status.StatusInformation.Trim()));
    }

    private X509Certificate2Collection ReadAuthority()
    {
        try
        {
            var trusted = new X509Certificate2Collection();
            trusted.ImportFromPemFile(Authority ?? Certificate);
            return trusted.Count > 0 ? trusted : throw new CryptographicException("It holds no PEM certificate.");
        }
        catch (Exception failure)
            when (failure is CryptographicException or IOException or UnauthorizedAccessException)
        {
            throw ServerSettings.Refusal($"cluster-ca '{Authority}' cannot be used: {failure.Message}");
        }
    }
}
