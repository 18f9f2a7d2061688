import type { Address } from "./address.ts";
import { DatagramLink } from "./datagram-link.ts";
import type { Link } from "./link.ts";
import { StreamLink } from "./stream-link.ts";

export function openLink(address: Address, onBroken: (error: Error) => void): Link {
  return address.protocol === "udp" ? new DatagramLink(address) : new StreamLink(address, onBroken);
}
