import { z } from 'zod'
import { defineFilter } from '../../core/components/filter.ts'
import { parameter } from '../../core/components/parameter.ts'
import { CoreDataHydrator } from '../hydrators/core-data.ts'

export const LanguageFilter = defineFilter({
  name: 'LanguageFilter',
  description: 'Keeps posts in one language. `en` and `en-GB` are one language.',
  config: z.object({
    lang: parameter.describe('Where this is a parameter that was not sent, all posts stay.'),
    keep_unknown: z.boolean().default(true).describe('Whether posts without a `lang` stay.'),
  }),
  needs: [CoreDataHydrator],
  reject({ view }, context, { lang, keep_unknown }) {
    const wanted = lang.in(context)
    if (!view || wanted === undefined) return false
    const own = view.content.lang
    if (!own) return !keep_unknown && 'its language is unknown'
    return primaryTag(own) !== primaryTag(wanted) && `in ${own}, not ${wanted}`
  },
})

/** The language without its region or script: `en` for `en-GB`. */
export function primaryTag(lang: string): string {
  return lang.toLowerCase().replace(/[-_].*/, '')
}
