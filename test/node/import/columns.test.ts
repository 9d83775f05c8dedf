import { describe, expect, it } from 'vitest'
import { file, read } from './files.ts'

const post = (id, fields = {}) => ({ type: 'post', id, author_id: 'u', ...fields })
const label = (id, visibility) => ({ type: 'label', post_id: id, visibility })

describe('a header', () => {
  it.each([
    ['RecBole', 'user_id:token\titem_id:token\ttimestamp:float\nu\tp\t1710007500.0\n'],
    [
      'Gorse',
      '{"FeedbackType":"like","UserId":"u","ItemId":"p","Timestamp":"2024-03-09T18:05:00Z","Comment":""}',
    ],
    ['Go', 'feedback_type,user_id,item_id,time_stamp\nlike,u,p,2024-03-09 19:05:00 +0100 CET\n'],
    ['MovieLens', 'userId,movieId,rating,timestamp\nu,p,4.0,1710007500\n'],
  ])('from %s needs no --map', async (_, content) => {
    expect((await read('actions', content, { defaultAction: 'like' })).events).toEqual([
      { type: 'action', user_id: 'u', post_id: 'p', action: 'like', at: 1710007500_000 },
    ])
  })

  it('that names both a post and a video gives the post', async () => {
    expect((await read('actions', 'user,video_id,post,event\nu,v,p,like\n')).events).toMatchObject([
      { post_id: 'p' },
    ])
  })

  it('that lacks several columns gets one error, with those of the other files', async () => {
    await expect(
      read('actions', 'who,what,how\nu,p,like\n', { posts: file('id,by\np,u\n') }),
    ).rejects.toThrow(
      /posts.author_id=COLUMN.*\n.*no column for user_id, post_id, action .*actions.post_id=COLUMN/,
    )
  })
})

describe('a time or text that would be lost', () => {
  it.each([
    ['posts', 'id,author_id,written\np,u,2024-03-09 18:05\n', '--map posts.created_at=written'],
    ['posts', 'id,author_id,Posted on\np,u,45360.75\n', "--map 'posts.created_at=Posted on'"],
    ['posts', '{"id":1,"author":2,"made":{"$date":"2024-03-09T18:05:00Z"}}', '--map posts.created_at=made'],
    ['posts', 'id,author_id,headline\np,u,Hello\n', '--map posts.text=headline'],
    ['posts', 'id,author_id,Inhalt\np,u,Guten Tag\n', '--map posts.text=Inhalt'],
    ['actions', 'user_id,post_id,action,t\nu,p,like,1710007500\n', '--map actions.at=t'],
    ['follows', 'user_id,target_id,since\nu,v,03/04/2024\n', '--map follows.at=since'],
  ])('stops the %s %j', async (kind, content, flag) => {
    await expect(read(kind, content)).rejects.toThrow(flag)
  })

  it('is left out with --ignore', async () => {
    const content = 'id,author_id,written,headline\np,u,2024-03-09,Hello\n'
    expect((await read('posts', content, { ignore: ['written', 'headline'] })).events).toEqual([post('p')])
  })

  it('is not seen in ids, counts, names and links', async () => {
    const content =
      'id,author_id,group_id,views,author_name,url,watch_time\np,u,1710007500,9,A B,https://example.org,1234\n'
    expect((await read('posts', content)).events).toEqual([post('p')])
  })
})

describe('deleted and private rows', () => {
  it.each([
    ['deleted_at', '2024-03-09 18:05:00', ''],
    ['deleted_at', '03/04/2024', 'NULL'],
    ['deleted_at', '1710007500', '0'],
    ['deletedAt', '2024-03-09', '1970-01-01 00:00:00'],
    ['is_deleted', 't', 'f'],
    ['post_status', 'trash', 'answered'],
  ])('are deleted where %s is %s, and not where it is %j', async (column, deleted, kept) => {
    const { events, notices } = await read('posts', `id,author_id,${column}\n1,u,${deleted}\n2,u,${kept}\n`)
    expect(events).toEqual([{ type: 'post.delete', id: '1' }, post('2')])
    expect(notices.join()).toContain('left out 1 row as deleted or private')
  })

  it.each([
    ['visibility', 'private', 'public'],
    ['visibility', 'Followers only', ''],
    ['privacy', 'direct', 'EVERYONE'],
    ['IsHidden', 'true', 'false'],
    ['is_public', '0', '1'],
    ['status', 'draft', 'published'],
  ])('are dropped where %s is %s, and not where it is %j', async (column, hidden, kept) => {
    const { events } = await read('posts', `id,author_id,${column}\n1,u,${hidden}\n2,u,${kept}\n`)
    expect(events).toEqual([label('1', 'drop'), post('2')])
  })

  it('are hidden by any one of several columns', async () => {
    const { events } = await read(
      'posts',
      '{"id":1,"author":"u","deleted":false,"removed":true,"visibility":"public"}',
    )
    expect(events).toEqual([{ type: 'post.delete', id: '1' }])
  })

  it('stop the import at a value that is unclear, until --visibility explains it', async () => {
    const content = 'id,author_id,visibility\n1,u,0\n2,u,1\n3,u,2\n'
    await expect(read('posts', content)).rejects.toThrow('Pass --visibility 0=public')
    const { events } = await read('posts', content, {
      visibility: ['0=public', '1=unlisted', '2=subscribers'],
    })
    expect(events).toEqual([
      post('1'),
      label('2', 'no_recommend'),
      post('2'),
      post('3', { subscribers_only: true }),
    ])
  })

  it('stop the import at a status that hides a post in some apps only', async () => {
    await expect(read('posts', 'id,author_id,status\n1,u,pending\n')).rejects.toThrow(
      '--visibility pending=public',
    )
  })

  it('include actions, refused follows, and all that a deleted user did', async () => {
    const { events } = await read('users', 'id,deleted_at\ngone,2024-03-09\n', {
      posts: file('id,author_id\n1,gone\n2,u\n'),
      follows: file('user_id,target_id,status\nv,u,rejected\nv,gone,accepted\n'),
      actions: file('user_id,post_id,action,deleted\nv,2,like,1\ngone,2,like,0\n'),
    })
    expect(events).toEqual([{ type: 'user.delete', id: 'gone' }, post('2')])
  })
})

describe("an action's name", () => {
  it.each([
    ['COMMENT CREATED', 'comment_created'],
    ['Comment  Created', 'comment_created'],
    ['not interested', 'not_interested'],
    ['VIEW_3D', 'view_3d'],
    ['GEFÄLLT', 'gefällt'],
    ['AddToCart', 'AddToCart'],
  ])('%s is %s', async (name, action) => {
    expect((await read('actions', `user_id,post_id,action\nu,p,${name}\n`)).events).toMatchObject([
      { action },
    ])
  })

  it.each(['COMMENT CREATED', 'comment_created'])('is renamed as %s', async (from) => {
    const { events } = await read('actions', 'user,post,event\nu,p,COMMENT CREATED\n', {
      action: [`${from}=reply`],
    })
    expect(events).toMatchObject([{ action: 'reply' }])
  })
})

describe('a list in a cell', () => {
  const withCell = (column, cell) =>
    read('posts', `id,author_id,${column}\np,u,"${cell.replaceAll('"', '""')}"\n`)

  it.each([
    '["tram","new york"]',
    '[{"name":"tram"},{"name":"new york"}]',
    '{tram,"new york",NULL}',
    "['tram', 'new york']",
    'tram|new york',
    'tram, new york',
    'tram; new york;',
    '<tram><new york>',
  ])('gives the tags %s', async (cell) => {
    expect((await withCell('tags', cell)).events).toEqual([post('p', { tags: ['tram', 'new york'] })])
  })

  it.each(['[0.5,-1e-3]', '{0.5,-0.001}', '[ 0.5\n -1.e-03]', '0.5 -0.001'])(
    'gives the embedding %j',
    async (cell) => {
      expect((await withCell('embedding', cell)).events).toEqual([post('p', { embedding: [0.5, -0.001] })])
    },
  )

  it('keeps a post that has too many tags, and says so', async () => {
    const tags = Array.from({ length: 40 }, (_, index) => `tag${index}`)
    const { events, notices } = await withCell('tags', tags.join())
    expect(events).toEqual([post('p', { tags: tags.slice(0, 32) })])
    expect(notices.join()).toContain('some tags are left out')
  })

  it('rejects an embedding that is damaged or of another length', async () => {
    const { events, rejections } = await read(
      'posts',
      'id,author_id,embedding\n1,u,1 2\n2,u,1 2 3\n3,u,[1 ... 2]\n4,u,{}\n',
    )
    expect(events).toEqual([post('1', { embedding: [1, 2] }), post('4')])
    expect(rejections).toMatchObject([
      { reason: 'embedding has 3 numbers, but those before it have 2' },
      { reason: 'embedding "..." is not a number' },
    ])
  })

  it('gives preferences, in their own file or among events', async () => {
    const expected = [
      { type: 'preferences', user_id: 'u', interests: ['night trains'], languages: ['en', 'de'] },
    ]
    const [header, row] = ['user_id,interests,languages', 'u,night trains,"{en,de}"']
    expect((await read('preferences', `${header}\n${row}\n`)).events).toEqual(expected)
    expect((await read('events', `type,${header}\npreferences,${row}\n`)).events).toEqual(expected)
  })
})
