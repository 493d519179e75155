import { type Database, firstRow, now, type Page, type Paging, selectPage } from './database.js'
import { hashPassword, verifyPassword } from './passwords.js'

export interface User { id: number, name: string, role: 'admin' | 'member', createdAt: string }
interface Credentials { email: string, password: string }

const COLUMNS = 'id, name, role, created_at AS "createdAt"'

export const mayChange = (user: User, ownerId: number): boolean => user.role === 'admin' || user.id === ownerId

export class Users {
  constructor (private readonly db: Database) {}

  list (paging: Paging): Promise<Page<User>> {
    return selectPage(this.db, 'users', COLUMNS, paging)
  }

  find (id: number): Promise<User | undefined> {
    return firstRow(this.db, `SELECT ${COLUMNS} FROM users WHERE id = ?`, [id])
  }

  /** Undefined when the address is taken. */
  async create ({ email, name, password }: Credentials & { name: string }): Promise<User | undefined> {
    const sql = `INSERT INTO users (email, name, role, password_hash, created_at) VALUES (?, ?, 'member', ?, ?) ON CONFLICT DO NOTHING RETURNING ${COLUMNS}`
    return await firstRow(this.db, sql, [email.toLowerCase(), name, await hashPassword(password), now()])
  }

  rename (id: number, name: string): Promise<User | undefined> {
    return firstRow(this.db, `UPDATE users SET name = ? WHERE id = ? RETURNING ${COLUMNS}`, [name, id])
  }

  async remove (id: number): Promise<boolean> {
    return await firstRow(this.db, 'DELETE FROM users WHERE id = ? RETURNING id', [id]) !== undefined
  }

  async authenticate ({ email, password }: Credentials): Promise<User | undefined> {
    const row = await firstRow<{ id: number, hash: string }>(this.db, 'SELECT id, password_hash AS hash FROM users WHERE email = ?', [email.toLowerCase()])
    const valid = await verifyPassword(password, row?.hash)
    return valid && row !== undefined ? await this.find(row.id) : undefined
  }
}
