namespace ChangeGrpc.Server.Settings;

public enum LogFormat
{
    None,
    Text,
    Json,
}
