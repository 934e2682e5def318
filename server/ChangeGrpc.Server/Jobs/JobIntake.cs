using System.Security.Cryptography;
using System.Text;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Protocol;
using ChangeGrpc.Server.Files;
using ChangeGrpc.Server.Settings;
using ChangeGrpc.V1;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;

namespace ChangeGrpc.Server.Jobs;

/// <summary>Checks a request and finds its files, without opening any.</summary>
internal sealed class JobIntake(FileStore files, DataRoot root, ServerSettings settings)
{
    /// <summary>For requests that name none.</summary>
    public Device Device => settings.Device;

    /// <exception cref="InvalidInputException">
    /// The request is out of range, or names a file that is not here.
    /// </exception>
    public JobRecord Describe(string user, IMessage request)
    {
        var operation = OperationDeclaration.Of(request);
        request = operation.Complete(request);
        var run = OperationDeclaration.RunSettingsOf(request);
        (string requestId, run.RequestId) = (run.RequestId, "");

        // A file under the data root may be replaced, and the software may be.
        var inputs = operation.Inputs(request).Select(input => input.File).ToList();
        var stamps =
            from place in Locate(user, request)
            where inputs.Exists(file => file.Path == place.Key)
            let file = new FileInfo(place.Value)
            select $"{file.FullName} {file.Length} {file.LastWriteTimeUtc.Ticks}";
        string context = string.Join('\n', [Software.Build, operation.Name, $"{Device}", .. stamps]);
        return new JobRecord
        {
            User = user,
            Request = request.ToByteString(),
            RequestId = requestId,
            Fingerprint =
                Convert.ToHexStringLower(
                    SHA256.HashData([.. Encoding.UTF8.GetBytes(context), .. request.ToByteArray()])),
            Inputs = { inputs.Where(file => file.Path.Length == 0).Select(file => file.Sha256) },
            Info = new JobInfo
            {
                JobId = Guid.NewGuid().ToString("N"),
                Operation = operation.Name,
                State = JobState.Queued,
                Accepted = Timestamp.FromDateTime(DateTime.UtcNow),
                Inputs = { inputs.Select(file => file.Name.Length > 0 ? file.Name : file.Path + file.Sha256) },
            },
        };
    }

    /// <summary>The real path of each input, by the path or the hash that the request gives.</summary>
    public Dictionary<string, string> Locate(string user, IMessage request)
    {
        Dictionary<string, string> places = [];
        foreach (var (parameter, file) in OperationDeclaration.Of(request).Inputs(request))
        {
            places[file.Path.Length > 0 ? file.Path : file.Sha256] = file.Path.Length > 0
                ? root.Resolve(file.Path, parameter.Path)
                : files.Of(user).Find(file.Sha256) ?? throw new InvalidInputException(
                    Reasons.FileMissing,
                    $"The file given as {parameter.Name} has not been uploaded, or not all of it.",
                    parameter.Path);
        }

        return places;
    }
}
