import type { Definition } from '../../core/components/component.ts'
import { STREAM } from '../../core/reading/stream.ts'
import { InNetworkFilter } from '../../timeline/filters/in-network.ts'
import { InNetworkSource } from '../../timeline/sources/in-network.ts'
import { Registry } from '../registry.ts'
import { compileTemplate, type TemplateEnvironment } from '../template.ts'
import type { YamlFile } from '../yaml-file.ts'

/** One use of a component. Its path starts with the paths of the components around it. */
interface Use {
  readonly definition: Definition
  readonly path: string
}

/** The end of the path of a filter that applies directly to a stream, and not inside an InverseFilter. */
const FILTER_KEY = /^(stream_filter|filters\/\d+|post_selection_filters\/\d+)$/

/** Whether a valid template can serve only posts by followed accounts, and so nothing to a signed-out reader. */
export function isFollowsOnly(name: string, file: YamlFile, environment: TemplateEnvironment): boolean {
  const uses = componentUses(name, file, environment)
  const streams = uses.filter(({ definition }) => definition.kind === STREAM)
  const filters = uses.filter(({ definition }) => definition === InNetworkFilter)
  const restricted = streams.filter(
    (stream) => stream.definition === InNetworkSource || filters.some((filter) => isFilterOf(stream, filter)),
  )
  const sources = streams.filter((stream) => !streams.some((other) => isInside(other, stream)))
  return sources.every((source) => restricted.some((stream) => stream === source || isInside(source, stream)))
}

/** Compiles the template with definitions that record their uses, so that references are followed too. */
function componentUses(name: string, file: YamlFile, { registry, library }: TemplateEnvironment): Use[] {
  const uses: Use[] = []
  const recording = registry.definitions.map(
    (definition): Definition => ({
      ...definition,
      build(config, node) {
        uses.push({ definition, path: node.path })
        return definition.build(config, node)
      },
    }),
  )
  compileTemplate(name, file, { library, registry: new Registry(recording) })
  return uses
}

function isInside(inner: Use, outer: Use): boolean {
  return inner.path.startsWith(`${outer.path}/`)
}

function isFilterOf(stream: Use, filter: Use): boolean {
  return isInside(filter, stream) && FILTER_KEY.test(filter.path.slice(stream.path.length + 1))
}
