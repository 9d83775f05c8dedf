import { z } from 'zod'
import { defineFilter } from '../../core/components/filter.ts'
import { type Element, keyOf } from '../../core/element.ts'
import { CoreDataHydrator } from '../hydrators/core-data.ts'

export const PreviouslyServedPostsFilter = defineFilter({
  name: 'PreviouslyServedPostsFilter',
  description: 'Removes what this scroll has already shown, itself or reposted. A refresh starts anew.',
  config: z.object({}),
  needs: [CoreDataHydrator],
  create:
    () =>
    (elements, { scroll }, { ahead = [] }) => {
      const onThisPage = new Set(ahead.map(contentOf).map(keyOf))
      return elements.map(contentOf).map((content) => {
        const isEarlier =
          scroll.served(content) || (content.kind === 'post' && scroll.servedRepostOf(content.id))
        return {
          reason:
            (isEarlier || (ahead.length > 0 && onThisPage.has(keyOf(content)))) &&
            'already served in this scroll',
        }
      })
    },
})

function contentOf({ kind, id, view }: Element): Pick<Element, 'kind' | 'id'> {
  return { kind, id: view?.content.id ?? id }
}
