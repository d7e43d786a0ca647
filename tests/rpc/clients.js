// Clients that are not ours, all with the face of connect-es. Each gives `hooks.secret` as its
// token, and tells `hooks.note` of every method that has answered.
import { fromBinary } from "@bufbuild/protobuf";
import { createClient } from "@connectrpc/connect";
import { createConnectTransport } from "@connectrpc/connect-node";
import grpc from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";

function connect(service, baseUrl, hooks, useBinaryFormat) {
  const note = (next) => async (request) => {
    if (hooks.secret) request.header.set("Authorization", `Bearer ${hooks.secret}`);
    const response = await next(request);
    hooks.note(request.method.name);
    return response;
  };
  return createClient(
    service,
    createConnectTransport({
      baseUrl,
      httpVersion: "1.1",
      useBinaryFormat,
      jsonOptions: { ignoreUnknownFields: false },
      interceptors: [note],
    }),
  );
}

// protobuf.js has no wrapper around a oneof, and takes large numbers as text.
function plain(value) {
  if (typeof value === "bigint") return String(value);
  if (Array.isArray(value)) return value.map(plain);
  if (typeof value !== "object" || value instanceof Uint8Array) return value;
  if (value.kind) return { [value.kind.case]: plain(value.kind.value) };
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, plain(each)]));
}

function grpcJs(service, address, hooks) {
  const file = new URL("../../proto/flashgang/v1/programmer.proto", import.meta.url).pathname;
  const definitions = loadSync(file)[service.typeName];
  const client = new grpc.Client(address, grpc.credentials.createInsecure(), {
    "grpc.enable_http_proxy": 0,
  });
  const api = {};
  for (const method of service.methods) {
    const { path, requestSerialize, responseDeserialize } = definitions[method.name];
    const read = (bytes) => {
      responseDeserialize(bytes);
      hooks.note(method.name);
      return fromBinary(method.output, bytes);
    };
    const start = (request) => {
      const metadata = new grpc.Metadata();
      if (hooks.secret) metadata.set("authorization", `Bearer ${hooks.secret}`);
      return [path, requestSerialize, read, plain(request), metadata];
    };
    const unary = (request) =>
      new Promise((resolve, reject) =>
        client.makeUnaryRequest(...start(request), (error, answer) =>
          error ? reject(error) : resolve(answer),
        ),
      );
    const streaming = (request, { signal } = {}) => {
      const stream = client.makeServerStreamRequest(...start(request));
      signal?.addEventListener("abort", () => stream.cancel());
      return stream;
    };
    api[method.localName] = method.methodKind === "unary" ? unary : streaming;
  }
  return api;
}

export const clients = {
  "connect-json": (service, { url }, hooks) => connect(service, url, hooks, false),
  "connect-proto": (service, { url }, hooks) => connect(service, url, hooks, true),
  "grpc-js": (service, { address }, hooks) => grpcJs(service, address, hooks),
};
