// Cloudflare decides how many objects share an isolate and its 128 MB, so their hot windows share one budget.
import type { HotWindow } from './window.ts'

export interface LoadedWindow {
  readonly window: HotWindow
  /** The sequence number of the last change that the window includes. */
  seq: number
  readAt: number
  /**
   * Identifies the instance of the Durable Object that loaded the window. An object that restarts may have
   * lost its last writes, so it must not reuse a window that includes them.
   */
  readonly owner: symbol
}

/** The windows of all shards in this isolate, by the id of their object. */
export const loadedWindows = new Map<string, LoadedWindow>()

/** This many windows of full size fit in the budget. */
const FULL_WINDOWS = 4
/** Shares shrink in steps of the budget divided by this, so that a window that grows seldom shrinks the others. */
const STEPS = 256
/** When room is short, a window that nobody has read for this long is unloaded. Its shard restores it when it is read. */
const IDLE_AFTER = 60_000

export function fullShare(budget: number): number {
  return budget / FULL_WINDOWS
}

/**
 * Limits every window to the largest size at which all fit, and gives that size. Unloading a window instead
 * would make every page load one again, since a page reads all shards.
 */
export function shareBudget(budget: number): number {
  let share = fullShare(budget)
  if (bytesNeeded(share) > budget) unloadIdle()
  const step = budget / STEPS
  while (share > step && bytesNeeded(share) > budget) share -= step
  for (const { window } of loadedWindows.values()) window.limitTo(share)
  return share
}

/** A window that has had to leave posts out will fill whatever share it gets. */
function bytesNeeded(share: number): number {
  let bytes = 0
  for (const { window } of loadedWindows.values())
    bytes += window.floor ? share : Math.min(window.bytes, share)
  return bytes
}

function unloadIdle(): void {
  const idleBefore = Date.now() - IDLE_AFTER
  for (const [id, { readAt }] of loadedWindows) if (readAt < idleBefore) loadedWindows.delete(id)
}
