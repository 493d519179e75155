import { type RequestHandler, Router } from 'express'
import type { Store } from '../../store/index.js'
import { mayChange } from '../../store/users.js'
import { asyncHandler, HttpError } from '../middleware/errors.js'
import { field, validate, validId, validPaging } from '../middleware/validate.js'

const authorOrAdmin: RequestHandler = (req, res, next) => {
  if (!mayChange(res.locals.user, res.locals.post.authorId)) return next(new HttpError(403, 'Not allowed'))
  next()
}

export function postsRouter (store: Store, auth: RequestHandler): Router {
  const router = Router()
  const validChanges = validate(field('title').optional(), field('body').optional())

  const loadPost = asyncHandler(async (req, res, next) => {
    res.locals.post = await store.posts.find(Number(req.params.id))
    if (!res.locals.post) throw new HttpError(404, 'Post not found')
    next()
  })

  router.get('/', validPaging, asyncHandler(async (req, res) => {
    res.json(await store.posts.list({ page: Number(req.query.page ?? 1), limit: Number(req.query.limit ?? 20) }))
  }))

  router.get('/:id', validId, loadPost, (req, res) => {
    res.json(res.locals.post)
  })

  router.post('/', auth, validate(field('title'), field('body')), asyncHandler(async (req, res) => {
    const post = await store.posts.create(res.locals.user.id, req.body)
    res.status(201).location(`/api/posts/${post.id}`).json(post)
  }))

  router.patch('/:id', auth, validId, validChanges, loadPost, authorOrAdmin, asyncHandler(async (req, res) => {
    const post = await store.posts.update(res.locals.post.id, req.body)
    if (!post) throw new HttpError(404, 'Post not found')
    res.json(post)
  }))

  router.delete('/:id', auth, validId, loadPost, authorOrAdmin, asyncHandler(async (req, res) => {
    await store.posts.remove(res.locals.post.id)
    res.status(204).end()
  }))

  return router
}
