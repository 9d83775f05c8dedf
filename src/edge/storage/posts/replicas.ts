import { z } from 'zod'
import { murmur3 } from '../../../common/hash.ts'

const HINTS = ['wnam', 'enam', 'sam', 'weur', 'eeur', 'apac', 'oc', 'afr', 'me'] as const

type Hint = (typeof HINTS)[number]

/** One copy of every shard. */
export interface Replica {
  /** By hint and not by place in the list, so that adding one elsewhere leaves the others as they are. */
  readonly name: string
  readonly hint: Hint
}

/** Each hiding event goes to every replica of its shard, within one request's subrequests. */
const MAX_REPLICAS = 32

/** `FRESHET_REPLICAS`: location hints, once for each replica, such as "enam,enam,weur". */
export const replicasSetting = z
  .string()
  .transform((text) => text.split(',').map((hint) => hint.trim()))
  .pipe(z.array(z.enum(HINTS, `must be one of ${HINTS.join(', ')}`)).max(MAX_REPLICAS))
  .transform((hints) =>
    hints.map((hint, place): Replica => {
      const earlier = hints.slice(0, place).filter((other) => other === hint).length
      return { name: `${hint}-${earlier}`, hint }
    }),
  )

export type Origin = Partial<Pick<IncomingRequestCfProperties, 'continent' | 'longitude'>>

/** One of the replicas nearest to a request. The same key gets the same one. */
export function chooseReplica(
  replicas: readonly Replica[],
  origin: Origin | undefined,
  key: string,
): Replica | undefined {
  const groups = nearestHints(origin ?? {}).map((hint) => replicas.filter((replica) => replica.hint === hint))
  const near = groups.find((group) => group.length > 0) ?? replicas
  return near[murmur3(key) % near.length]
}

function nearestHints({ continent, longitude }: Origin): Hint[] {
  const isWestOf = (meridian: number): boolean => Number(longitude) < meridian
  switch (continent) {
    case 'NA':
      return isWestOf(-100) ? ['wnam', 'enam'] : ['enam', 'wnam']
    case 'SA':
      return ['sam', 'enam', 'wnam']
    case 'EU':
      return isWestOf(15) ? ['weur', 'eeur', 'enam'] : ['eeur', 'weur', 'enam']
    case 'AF':
      return ['afr', 'weur', 'eeur', 'me']
    case 'AS':
      return isWestOf(65) ? ['me', 'eeur', 'weur'] : ['apac', 'oc', 'wnam']
    case 'OC':
      return ['oc', 'apac', 'wnam']
    default:
      return []
  }
}
