import { describe, expect, it } from 'vitest'
import { call, page, send, token } from '../../workerd/harness/api.ts'
import { follow, like, post, reply, user } from '../../workerd/harness/events.ts'

describe('smoke', () => {
  it('works', async () => {
    await send(user('p', {private:true}), post('a','ann',{text:'hi #Cats'}), reply('b','bob','a'), reply('c','ann','b'), reply('d','x','c'),reply('e','y','c'), post('s','p',{tags:['cats']}), follow('me','ann'), like('me','a'), like('z','s'))
    const as = async (who, path, body) => { const r = await call(path, { credential: await token(who), body }); return JSON.stringify([r.status, r.json]) }
    const out = []
    const first = await page('following','me'); out.push(JSON.stringify(first))
    await send(post('n','ann',{created_at:'2020-01-01T00:00:00Z'}))
    for (const p of [`/v1/feeds/following/count?since=${first.since}`, '/v1/users/ann','/v1/posts/s']) out.push(await as('me', p))
    const idsAt = async (f,params,v='me') => out.push(f+JSON.stringify((await page(f,v,params)).items.map(i=>i.id+':'+i.source)))
    await idsAt('following',{since:first.since}); await idsAt('thread',{post_id:'c'}); await idsAt('tag',{tag:'cats'})
    out.push(await as('me','/v1/events',{events:[follow('me','p')]})); await idsAt('follow-requests',{},'p'); await idsAt('tag',{tag:'cats'})
    out.push(await as('p','/v1/events',{events:[{type:'follow.approve',user_id:'p',target_id:'me'}]}))
    await idsAt('tag',{tag:'cats'}); await idsAt('trending',{tag:'cats'}); await idsAt('for-you',{tag:'cats'}); await idsAt('followers',{user_id:'p'}); await idsAt('follows',{user_id:'me'})
    out.push(JSON.stringify((await call('/v1/changes')).json))
    expect(out.join('\n')).toBe('')
  })
})
