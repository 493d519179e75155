const express = require('express')

module.exports = express().get('/hello/:name', (req, res) => res.json({ hello: req.params.name }))
