import { type Database, firstRow, now, type Page, type Paging, selectPage } from './database.js'

interface Draft { title: string, body: string }
export interface Post extends Draft { id: number, authorId: number, createdAt: string }

const COLUMNS = 'id, author_id AS "authorId", title, body, created_at AS "createdAt"'

export class Posts {
  constructor (private readonly db: Database) {}

  list (paging: Paging): Promise<Page<Post>> {
    return selectPage(this.db, 'posts', COLUMNS, paging)
  }

  /** The next hundred posts after an id. */
  after (id: number): Promise<Post[]> {
    return this.db.query(`SELECT ${COLUMNS} FROM posts WHERE id > ? ORDER BY id LIMIT 100`, [id])
  }

  async lastId (): Promise<number> {
    const row = await firstRow<{ id: number | null }>(this.db, 'SELECT MAX(id) AS id FROM posts', [])
    return row?.id ?? 0
  }

  countByAuthor (): Promise<Array<{ authorId: number, posts: number }>> {
    return this.db.query('SELECT author_id AS "authorId", CAST(COUNT(*) AS INTEGER) AS posts FROM posts GROUP BY author_id ORDER BY author_id')
  }

  find (id: number): Promise<Post | undefined> {
    return firstRow(this.db, `SELECT ${COLUMNS} FROM posts WHERE id = ?`, [id])
  }

  async create (authorId: number, { title, body }: Draft): Promise<Post> {
    const sql = `INSERT INTO posts (author_id, title, body, created_at) VALUES (?, ?, ?, ?) RETURNING ${COLUMNS}`
    return await firstRow(this.db, sql, [authorId, title, body, now()]) as Post
  }

  update (id: number, { title, body }: Partial<Draft>): Promise<Post | undefined> {
    const sql = `UPDATE posts SET title = COALESCE(?, title), body = COALESCE(?, body) WHERE id = ? RETURNING ${COLUMNS}`
    return firstRow(this.db, sql, [title ?? null, body ?? null, id])
  }

  async remove (id: number): Promise<void> {
    await this.db.query('DELETE FROM posts WHERE id = ?', [id])
  }
}
