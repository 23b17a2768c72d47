// node recognize.js HOST:PORT FILE [TRANSCRIPT]
import { once } from "node:events";
import { createReadStream, statSync } from "node:fs";
import { fileURLToPath } from "node:url";
import grpc from "@grpc/grpc-js";
import protoLoader from "@grpc/proto-loader";

const [address, path, text] = process.argv.slice(2);
const includeDirs = [fileURLToPath(new URL("../../proto", import.meta.url))];
const definition = protoLoader.loadSync("sonayomi_wire/v1/recognizer.proto", { includeDirs, defaults: true });
const { Recognizer } = grpc.loadPackageDefinition(definition).sonayomi.v1;

const call = new Recognizer(address, grpc.credentials.createInsecure()).stream();
call.on("data", ({ part }) => {
  for (const { startSeconds, endSeconds, phoneme } of part?.phonemes ?? []) {
    console.log(startSeconds.toFixed(4), endSeconds.toFixed(4), phoneme);
  }
});
call.on("error", (error) => {
  console.error(error.message);
  process.exit(1);
});

call.write({ start: { upload: { totalBytes: statSync(path).size }, options: { language: "ja" }, text } });
for await (const audio of createReadStream(path)) {
  if (!call.write({ audio })) await once(call, "drain");
}
call.end();
