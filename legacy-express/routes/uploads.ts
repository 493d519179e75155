import { type RequestHandler, Router } from 'express'
import multer from 'multer'
import { MAX_UPLOAD_BYTES } from '../../store/fields.js'
import type { Store } from '../../store/index.js'
import { mayChange } from '../../store/users.js'
import { asyncHandler, HttpError } from '../middleware/errors.js'
import { validId } from '../middleware/validate.js'

const NO_FILE = 'Send one file, in the form field "file"'

const single = multer({ defParamCharset: 'utf8', limits: { fileSize: MAX_UPLOAD_BYTES, files: 1, fields: 10 } }).single('file')

const receiveFile: RequestHandler = (req, res, next) => single(req, res, (error?: unknown) => {
  if (error instanceof multer.MulterError && error.code === 'LIMIT_FILE_SIZE') return next(new HttpError(413, 'File too large'))
  next(error ? new HttpError(400, NO_FILE) : undefined)
})

export function uploadsRouter (store: Store, auth: RequestHandler): Router {
  const router = Router()

  router.post('/', auth, receiveFile, asyncHandler(async (req, res) => {
    if (!req.file) throw new HttpError(400, NO_FILE)
    const upload = await store.uploads.create(res.locals.user.id, req.file.originalname, req.file.buffer)
    res.status(201).location(`/api/uploads/${upload.id}`).json(upload)
  }))

  router.get('/:id', auth, validId, asyncHandler(async (req, res) => {
    const upload = await store.uploads.find(Number(req.params.id))
    if (!upload || !mayChange(res.locals.user, upload.ownerId)) throw new HttpError(404, 'Upload not found')
    res.attachment().send(upload.content)
  }))

  return router
}
