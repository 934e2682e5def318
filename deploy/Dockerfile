# Not tested. Build from the project's root: docker build -f deploy/Dockerfile -t changegrpc .
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
COPY Directory.*.props global.json /source/
COPY proto /source/proto
COPY server /source/server
RUN dotnet publish /source/server/ChangeGrpc.Cli --configuration Release --use-current-runtime --self-contained \
    -p:PublishReadyToRun=true -p:RunAnalyzers=false --output /opt/changegrpc

FROM debian:12-slim
RUN apt-get update && apt-get install -y --no-install-recommends libgdal32 ca-certificates \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --system --uid 10001 changegrpc && install -d -o changegrpc /data
COPY --from=build /opt/changegrpc /opt/changegrpc
USER changegrpc
ENV CHANGEGRPC_DATA_DIR=/data CHANGEGRPC_LISTEN=0.0.0.0:50051 DOTNET_MaxVectorTBitWidth=512
VOLUME /data
EXPOSE 50051
ENTRYPOINT ["/opt/changegrpc/changegrpc"]
CMD ["serve", "--config", "/etc/changegrpc/server.ini"]
