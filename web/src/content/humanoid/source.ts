import { fromBinary, toBinary } from "@bufbuild/protobuf";
import { Code, ConnectError, createClient } from "@connectrpc/connect";
import type { Client } from "../../client/index.ts";
import {
  type GetSkinResponse,
  HumanoidService,
  MotionDescriptionSchema,
  type StreamMotionRequest,
  type StreamMotionResponse,
  StreamMotionResponseSchema,
} from "../../gen/kiseki/v1/humanoid_pb.ts";

/** A request that takes longer than this is treated as lost. */
const timeoutMs = 30_000;

export type BlockRequest = Pick<
  StreamMotionRequest,
  "time" | "blocks" | "loop" | "reverse" | "mute"
>;

/** Starts one stream of a motion. Each packet comes with its size on the wire. */
export type Fetch = (
  request: BlockRequest & Pick<StreamMotionRequest, "rate" | "revision">,
  signal: AbortSignal,
) => AsyncIterable<{ packet: StreamMotionResponse["packet"]; size: number }>;

export function motionSource({ transport, scene }: Client, asset: string): Fetch {
  const service = createClient(HumanoidService, transport);
  const deflate = "DecompressionStream" in globalThis;
  return async function* (request, signal) {
    const whole = { ...request, scene, asset, deflate };
    for await (const response of service.streamMotion(whole, { signal, timeoutMs })) {
      let { packet } = response;
      if (packet.case === "deflatedDescription") {
        const blob = new Blob([packet.value.slice()]);
        const plain = new Response(blob.stream().pipeThrough(new DecompressionStream("deflate")));
        const value = fromBinary(
          MotionDescriptionSchema,
          new Uint8Array(await plain.arrayBuffer()),
        );
        packet = { case: "description", value };
      }
      yield { packet, size: toBinary(StreamMotionResponseSchema, response).length };
    }
  };
}

export function getSkin({ transport, scene }: Client, asset: string): Promise<GetSkinResponse> {
  return createClient(HumanoidService, transport).getSkin({ scene, asset }, { timeoutMs });
}

/**
 * Returns the message of an error that is the file's fault. It returns undefined for a connection
 * error, which is retried and which the connection's own status already shows.
 */
export function problemOf(error: unknown): string | undefined {
  if (error instanceof RangeError) return error.message;
  const { code, rawMessage } = ConnectError.from(error);
  const lasting = [Code.NotFound, Code.FailedPrecondition, Code.ResourceExhausted];
  return lasting.includes(code) ? rawMessage : undefined;
}
