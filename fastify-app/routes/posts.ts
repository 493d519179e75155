import type { FastifyPluginAsyncZod } from 'fastify-type-provider-zod'
import { z } from 'zod'
import type { Post } from '../../store/posts.js'
import { mayChange, type User } from '../../store/users.js'
import { ForbiddenError, NotFoundError } from '../errors.js'
import { requireLogin } from '../plugins/login.js'
import { failures, field, idParams, noContent, pageOf, paging, post, security } from '../schemas.js'

const tags = ['posts']
const draft = z.object({ title: field('title'), body: field('body') })

function existing (found: Post | undefined): Post {
  if (!found) throw new NotFoundError('Post')
  return found
}

export const postRoutes: FastifyPluginAsyncZod = async (app) => {
  const { posts } = app.store

  async function requireAuthor (account: User, id: number): Promise<void> {
    const { authorId } = existing(await posts.find(id))
    if (!mayChange(account, authorId)) throw new ForbiddenError()
  }

  app.get('', {
    schema: { tags, summary: 'List posts', querystring: paging, response: { 200: pageOf(post), ...failures } }
  }, (request) => posts.list(request.query))

  app.get('/:id', {
    schema: { tags, summary: 'Read a post', params: idParams, response: { 200: post, ...failures } }
  }, async (request) => existing(await posts.find(request.params.id)))

  app.post('', {
    preValidation: requireLogin,
    schema: { tags, security, summary: 'Write a post', body: draft, response: { 201: post, ...failures } }
  }, async ({ account, body }, reply) => {
    const created = await posts.create(account.id, body)
    return reply.code(201).header('location', `/api/posts/${created.id}`).send(created)
  })

  app.patch('/:id', {
    preValidation: requireLogin,
    schema: { tags, security, summary: 'Edit a post', params: idParams, body: draft.partial(), response: { 200: post, ...failures } }
  }, async ({ account, params, body }) => {
    await requireAuthor(account, params.id)
    return existing(await posts.update(params.id, body))
  })

  app.delete('/:id', {
    preValidation: requireLogin,
    schema: { tags, security, summary: 'Delete a post', params: idParams, response: { 204: noContent, ...failures } }
  }, async ({ account, params }, reply) => {
    await requireAuthor(account, params.id)
    await posts.remove(params.id)
    return reply.code(204).send()
  })
}
