import { Router } from 'express'
import type { Store } from '../../store/index.js'
import { asyncHandler } from '../middleware/errors.js'

export function reportsRouter (store: Store): Router {
  const router = Router()

  router.get('/authors.csv', asyncHandler(async (req, res) => {
    const rows = (await store.posts.countByAuthor()).map(({ authorId, posts }) => `${authorId},${posts}\r\n`)
    res.attachment('authors.csv').send(`author,posts\r\n${rows.join('')}`)
  }))

  return router
}
