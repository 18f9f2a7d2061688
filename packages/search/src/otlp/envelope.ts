import { child, children, clipName, type Message, name } from "./fields.ts";
import { type Attributes, attributesOf } from "./values.ts";

export const UNKNOWN_SERVICE = "unknown_service";

/** The items of one resource. */
export interface Batch<Item> {
  source: { service: string; resource: Attributes };
  items: Item[];
}

/** Walks the resource and scope levels that all signals share, and gives one batch for each resource. */
export function batchesOf<Item>(
  request: Message,
  [resourcesKey, scopesKey, itemsKey]: [string, string, string],
  convert: (item: Message, scope: string) => Item | Item[],
): Batch<Item>[] {
  return children(request, resourcesKey).map((group) => {
    const resource = attributesOf(child(group, "resource")).attributes;
    const service = resource["service.name"];
    const items = children(group, scopesKey).flatMap((scoped) => {
      const scope = name(child(scoped, "scope"), "name");
      return children(scoped, itemsKey).flatMap((item) => convert(item, scope));
    });
    const named = typeof service === "string" && service !== "";
    return { source: { service: named ? clipName(service) : UNKNOWN_SERVICE, resource }, items };
  });
}
