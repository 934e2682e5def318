using System.Buffers;
using System.Buffers.Binary;
using System.Threading.Channels;
using Google.Protobuf;

namespace ChangeGrpc.Server.Workers;

/// <summary>Messages both ways over two streams, each after its length.</summary>
/// <remarks>It buffers only a few, so a sender that awaits each message goes no faster than its receiver.</remarks>
internal sealed class MessagePipe<TIn, TOut> : IDisposable
    where TIn : IMessage<TIn>, new()
    where TOut : IMessage<TOut>
{
    public const int Capacity = 64;

    private readonly Channel<TIn> incoming = Channel.CreateBounded<TIn>(Capacity);
    private readonly Channel<TOut> outgoing = Channel.CreateBounded<TOut>(Capacity);

    /// <summary>Takes both streams over.</summary>
    public MessagePipe(Stream input, Stream output)
    {
        new Thread(() => Pump(input, Receive)) { IsBackground = true }.Start();
        new Thread(() => Pump(output, Transmit)) { IsBackground = true }.Start();
    }

    /// <summary>Ends when the other end has gone.</summary>
    public ChannelReader<TIn> Incoming => incoming.Reader;

    /// <summary>Ends when the message is on its way, or the other end has gone. Messages keep their order.</summary>
    public async Task SendAsync(TOut message)
    {
        try
        {
            await outgoing.Writer.WriteAsync(message);
        }
        catch (ChannelClosedException)
        {
            // Incoming tells of that.
        }
    }

    public void Dispose()
    {
        outgoing.Writer.TryComplete();
        incoming.Writer.TryComplete();
    }

    private void Pump(Stream stream, Action<Stream> pump)
    {
        try
        {
            using (stream)
            {
                pump(stream);
            }
        }
        catch (Exception failure)
            when (failure is IOException or ObjectDisposedException or ArgumentException or ChannelClosedException)
        {
            Dispose();
        }
    }

    private void Receive(Stream input)
    {
        Span<byte> header = stackalloc byte[sizeof(int)];
        while (true)
        {
            input.ReadExactly(header);
            int length = BinaryPrimitives.ReadInt32LittleEndian(header);
            byte[] buffer = ArrayPool<byte>.Shared.Rent(length);
            input.ReadExactly(buffer, 0, length);
            var message = new TIn();
            message.MergeFrom(buffer.AsSpan(0, length));
            ArrayPool<byte>.Shared.Return(buffer);
            incoming.Writer.WriteAsync(message).AsTask().GetAwaiter().GetResult();
        }
    }

    private void Transmit(Stream output)
    {
        while (outgoing.Reader.WaitToReadAsync().AsTask().GetAwaiter().GetResult())
        {
            while (outgoing.Reader.TryRead(out var message))
            {
                int length = message.CalculateSize();
                byte[] buffer = ArrayPool<byte>.Shared.Rent(sizeof(int) + length);
                BinaryPrimitives.WriteInt32LittleEndian(buffer, length);
                message.WriteTo(buffer.AsSpan(sizeof(int), length));
                output.Write(buffer, 0, sizeof(int) + length);
                output.Flush();
                ArrayPool<byte>.Shared.Return(buffer);
            }
        }
    }
}
