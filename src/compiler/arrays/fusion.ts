/** Decides which maps never reach memory, and from that how long each array must be kept. */
import { is, type Node, sizeOf, type Structure } from "../../graph/node.js";
import { Op } from "../../graph/operations.js";
import type { Scope } from "../scope.js";
import { FOREVER } from "../usage.js";
import { isHalo } from "./halo.js";
import { holderOf, updatersIn } from "./postpone.js";

/** One kernel, and the maps that are computed inside it. */
interface Group {
  /** The position of the node at which the kernel runs. */
  readonly position: number;
  /** Last first. */
  readonly maps: Structure<"map">[];
}

/** A map is fused when all its results go, element for element, into one kernel. */
export class Fusion {
  /** By the map that ends the group, the accumulation, or the piece of an assembly. */
  private readonly groups = new Map<Node, Group>();
  private readonly fusedInto = new Map<Node, Group>();
  private readonly lastReads = new Map<Node, number>();
  private readonly detached = new Set<Node>();
  private readonly halos = new Set<Node>();

  constructor(private readonly scope: Scope) {
    const updaters = updatersIn(scope.order);
    for (const node of scope.order.nodes.toReversed()) {
      if (is(node, "map")) this.place(node);
      else if (node.shape) this.lastReads.set(node, this.findLastRead(node));
      if (is(node, "assemble") && isHalo(node, scope.usage, (x) => this.isOutput(x)))
        this.halos.add(node);
      if (!node.shape || !is(node, "view")) continue;
      const holder = holderOf(node);
      const updater = updaters.get(holder);
      const outlasts = updater && this.lastRead(node) >= scope.order.indexOf(updater);
      if (outlasts && 2 * sizeOf(node.shape) <= sizeOf(holder.shape)) this.detached.add(node);
    }
  }

  isFused(map: Node): boolean {
    return this.fusedInto.has(map);
  }

  /** Whether an assembly is not made, since its readers can go to its pieces. */
  isHalo(array: Node): boolean {
    return this.halos.has(array);
  }

  /** Whether a view gets memory of its own, so that the larger array behind it can be overwritten. */
  isDetached(view: Node): boolean {
    return this.detached.has(view);
  }

  /** The maps that the kernel for a map, an accumulation or a piece computes first, in order. */
  mapsIn(node: Node): Structure<"map">[] {
    return this.groups.get(node)?.maps.toReversed() ?? [];
  }

  /** The position of the last node that reads an array, directly or through a view. */
  lastRead(array: Node): number {
    return this.lastReads.get(array)!;
  }

  isOutput(node: Node): boolean {
    return this.scope.usage.lastUse[this.scope.order.indexOf(node)] === FOREVER;
  }

  private place(map: Structure<"map">): void {
    const { usage } = this.scope;
    const results = usage.usersOf(map);
    if (results.some((result) => this.isOutput(result))) return;
    const [group, ...others] = new Set(
      results.flatMap((result) =>
        usage.usersOf(result).map((user) => this.groupReading(result, user)),
      ),
    );
    if (!group || others.length > 0) return;
    group.maps.push(map);
    this.fusedInto.set(map, group);
  }

  /** The kernel in which `user` reads `array` element for element, if it does. */
  private groupReading(array: Node, user: Node): Group | undefined {
    if (user.op === Op.map) return this.fusedInto.get(user) ?? this.groupAt(user, user);
    if (user.op === Op.accumulate && user.inputs[0] !== array) return this.groupAt(user, user);
    const isLonePiece = user.op === Op.assemble && this.scope.usage.usersOf(array).length === 1;
    return isLonePiece ? this.groupAt(array, user) : undefined;
  }

  private groupAt(key: Node, runner: Node): Group {
    if (!this.groups.has(key))
      this.groups.set(key, { position: this.scope.order.indexOf(runner), maps: [] });
    return this.groups.get(key)!;
  }

  private findLastRead(array: Node): number {
    if (this.isOutput(array)) return FOREVER;
    const { order, usage } = this.scope;
    const readAt = (user: Node): number =>
      this.isHalo(user) ||
      ((is(user, "view") || is(user, "alias")) && user.shape && !this.isDetached(user))
        ? this.lastRead(user)
        : (this.fusedInto.get(user)?.position ?? order.indexOf(user));
    return usage.usersOf(array).reduce((last, user) => Math.max(last, readAt(user)), 0);
  }
}
