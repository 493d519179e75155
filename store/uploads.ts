import { type Database, firstRow } from './database.js'

export interface Upload { id: number, name: string, size: number }

export class Uploads {
  constructor (private readonly db: Database) {}

  async create (ownerId: number, name: string, content: Buffer): Promise<Upload> {
    const sql = 'INSERT INTO uploads (owner_id, name, content) VALUES (?, ?, ?) RETURNING id, name, LENGTH(content) AS size'
    return await firstRow(this.db, sql, [ownerId, name.replaceAll('\0', ''), content]) as Upload
  }

  async find (id: number): Promise<{ ownerId: number, content: Buffer } | undefined> {
    const row = await firstRow<{ ownerId: number, content: ArrayBuffer }>(this.db, 'SELECT owner_id AS "ownerId", content FROM uploads WHERE id = ?', [id])
    // libsql returns an ArrayBuffer, pg a Buffer.
    return row && { ownerId: row.ownerId, content: Buffer.from(row.content) }
  }
}
