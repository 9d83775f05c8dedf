// The least that a feed on this platform could do: one route, one object call, 64 rows, one page.
import { DurableObject } from 'cloudflare:workers'
import { Hono } from 'hono'

export class Rows extends DurableObject {
  fill(items) {
    this.ctx.storage.sql.exec('CREATE TABLE IF NOT EXISTS items (n INTEGER PRIMARY KEY, item TEXT)')
    for (let n = 0; n < 64; n++) {
      this.ctx.storage.sql.exec(
        'INSERT OR REPLACE INTO items VALUES (?, ?)',
        n,
        JSON.stringify(items[n % items.length]),
      )
    }
  }

  read() {
    return this.ctx.storage.sql.exec('SELECT n, item FROM items LIMIT 64').toArray()
  }
}

export default new Hono()
  .post('/', async (c) => {
    await c.env.ROWS.getByName('rows').fill(await c.req.json())
    return c.json({})
  })
  .get('/', async (c) => {
    const rows = await c.env.ROWS.getByName('rows').read()
    return c.json({ items: rows.slice(0, 20).map(({ item }) => JSON.parse(item)), cursor: null })
  })
