// Compute, connect, meet a blocked request and release, with the types that openapi-typescript made.
import createClient from "openapi-fetch";
import type { paths } from "./pce.js";

const [baseUrl, token] = process.argv.slice(2);
const client = createClient<paths>({ baseUrl, headers: { Authorization: `Bearer ${token}` } });
const demand = { source: "Seattle", destination: "Princeton", bandwidth: 16 };

const { data: computed } = await client.POST("/v1/paths", { body: demand });
console.log("hops", computed?.path.segments[0].hops.length);

const made: string[] = [];
let reply = await client.POST("/v1/connections", { body: { ...demand, path: computed?.path } });
while (reply.data) {
  made.push(reply.data.id);
  reply = await client.POST("/v1/connections", { body: demand });
}
console.log(reply.error?.code, reply.error?.reason, "after", made.length);

const statuses = new Set<number>();
for (const id of made) {
  const { response } = await client.DELETE("/v1/connections/{id}", { params: { path: { id } } });
  statuses.add(response.status);
}
console.log("released", ...statuses);
