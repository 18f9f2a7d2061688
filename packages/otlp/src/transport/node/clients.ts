import type { Client } from "./client.ts";
import { GrpcClient } from "./grpc/client.ts";
import { HttpClient } from "./http-client.ts";
import type { NodeConnection } from "./network.ts";

export const clientFor = (connection: NodeConnection): Client =>
  connection.grpcMethod ? new GrpcClient(connection) : new HttpClient(connection);
