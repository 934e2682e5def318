using ChangeGrpc.Server.Files;
using Google.Protobuf;
using Microsoft.Data.Sqlite;

namespace ChangeGrpc.Server.Jobs;

/// <summary>A lone server's jobs. It serves one thread at a time.</summary>
internal sealed class SqliteJobStore : IJobStore, IDisposable
{
    private readonly SqliteConnection connection;

    public SqliteJobStore(DataFolder folder)
    {
        connection = new($"{new SqliteConnectionStringBuilder { DataSource = folder.Database, Pooling = false }}");
        connection.Open();
        using var setup = Command("""
            PRAGMA auto_vacuum = FULL;
            PRAGMA journal_mode = WAL;
            PRAGMA synchronous = FULL;
            CREATE TABLE IF NOT EXISTS jobs (id TEXT PRIMARY KEY, record BLOB NOT NULL, events BLOB NOT NULL);
            """);
        setup.ExecuteNonQuery();
    }

    public IReadOnlyList<JobRecord> Load()
    {
        using var command = Command("SELECT record FROM jobs");
        using var rows = command.ExecuteReader();
        List<JobRecord> jobs = [];
        while (rows.Read())
        {
            jobs.Add(JobRecord.Parser.ParseFrom((byte[])rows[0]));
        }

        return jobs;
    }

    public void Save(JobRecord job, EventPage events)
    {
        using var command = Command(
            "INSERT OR REPLACE INTO jobs VALUES ($0, $1, $2)",
            job.Info.JobId,
            job.ToByteArray(),
            events.ToByteArray());
        command.ExecuteNonQuery();
    }

    public EventPage Events(string id)
    {
        using var command = Command("SELECT events FROM jobs WHERE id = $0", id);
        return EventPage.Parser.ParseFrom((byte[]?)command.ExecuteScalar() ?? []);
    }

    public void Delete(string id)
    {
        using var command = Command("DELETE FROM jobs WHERE id = $0", id);
        command.ExecuteNonQuery();
    }

    public void Dispose() => connection.Dispose();

    private SqliteCommand Command(string text, params object[] values)
    {
        var command = new SqliteCommand(text, connection);
        command.Parameters.AddRange(values.Select((value, index) => new SqliteParameter($"${index}", value)));
        return command;
    }
}
