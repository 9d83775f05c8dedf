// Everything here is a promise to users, so it is exported on purpose.
export { type Bundle, createWorker } from './edge/create-worker.ts'
