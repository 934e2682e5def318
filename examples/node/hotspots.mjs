// Uploads a pair and prints its hot spots as they are streamed: npm install, then node hotspots.mjs URL BEFORE AFTER
import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import grpc from "@grpc/grpc-js";
import loader from "@grpc/proto-loader";

const [url, before, after] = process.argv.slice(2);
const definitions = loader.loadSync(["changegrpc/v1/change_service.proto", "changegrpc/v1/file_service.proto"], {
  includeDirs: [fileURLToPath(new URL("../../proto", import.meta.url))],
  longs: Number,
  defaults: true,
});
const { ChangeService, FileService } = grpc.loadPackageDefinition(definitions).changegrpc.v1;
const connect = (Service) => new Service(new URL(url).host, grpc.credentials.createInsecure());

async function upload(path) {
  const files = connect(FileService);
  const call = (method, request) => promisify(files[method]).call(files, request);
  const bytes = await readFile(path);
  const sha256 = createHash("sha256").update(bytes).digest("hex");
  let [state] = (await call("statFiles", { sha256: [sha256] })).files;
  while (!state.complete) {
    const offset = state.committedSize;
    const data = bytes.subarray(offset, offset + 960 * 1024);
    state = (await call("uploadChunk", { chunk: { sha256, size: bytes.length, offset, data } })).file;
  }
  return { sha256, name: basename(path) };
}

const job = connect(ChangeService).detect({ before: await upload(before), after: await upload(after) });
for await (const { hotspot, summary } of job) {
  if (hotspot) {
    console.log(`Hot spot ${hotspot.rank}: ${hotspot.changedArea.toFixed(2)} ${hotspot.areaUnit} changed`);
  } else if (summary) {
    console.log(summary.headline);
  }
}
