using ChangeGrpc.Server.Files;
using Google.Protobuf;
using Microsoft.Data.Sqlite;

namespace ChangeGrpc.Server.Jobs;

/// <summary>A lone server's jobs.</summary>
internal sealed class SqliteJobStore : IJobStore, IDisposable
{
    private readonly Lock guard = new();
    private readonly SqliteConnection connection;

    public SqliteJobStore(DataFolder folder)
    {
        connection = new($"{new SqliteConnectionStringBuilder { DataSource = folder.Database, Pooling = false }}");
        connection.Open();
        Execute("""
            PRAGMA auto_vacuum = FULL;
            PRAGMA journal_mode = WAL;
            PRAGMA synchronous = FULL;
            CREATE TABLE IF NOT EXISTS jobs (id TEXT PRIMARY KEY, record BLOB NOT NULL);
            """);
    }

    public IReadOnlyList<JobRecord> Load() =>
        Execute("SELECT record FROM jobs").ConvertAll(record => JobRecord.Parser.ParseFrom((byte[])record));

    /// <remarks>It updates a row that exists, and so keeps any events of format 1 that have yet to be moved.</remarks>
    public void Save(JobRecord job) => Execute(
        """
        UPDATE jobs SET record = $1 WHERE id = $0;
        INSERT INTO jobs (id, record) SELECT $0, $1 WHERE changes() = 0;
        """,
        job.Info.JobId,
        job.ToByteArray());

    public void Delete(string id) => Execute("DELETE FROM jobs WHERE id = $0", id);

    public void MigrateEvents(Action<string, EventPage> keep)
    {
        if (Execute("SELECT name FROM pragma_table_info('jobs') WHERE name = 'events'") is [])
        {
            return;
        }

        foreach (string id in Execute("SELECT id FROM jobs").Cast<string>())
        {
            keep(id, EventPage.Parser.ParseFrom((byte[])Execute("SELECT events FROM jobs WHERE id = $0", id)[0]));
        }

        Execute("ALTER TABLE jobs DROP COLUMN events");
    }

    public void Dispose() => connection.Dispose();

    /// <summary>Runs statements, and gives the first column of their rows.</summary>
    private List<object> Execute(string statements, params object[] values)
    {
        lock (guard)
        {
            using var command = new SqliteCommand(statements, connection);
            command.Parameters.AddRange(values.Select((value, index) => new SqliteParameter($"${index}", value)));
            using var rows = command.ExecuteReader();
            List<object> column = [];
            do
            {
                while (rows.Read())
                {
                    column.Add(rows[0]);
                }
            }
            while (rows.NextResult());

            return column;
        }
    }
}
