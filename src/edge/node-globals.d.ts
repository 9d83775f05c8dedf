// Cloudflare's types declare these two of Node's globals as `any`, for Workers that turn on Node
// compatibility. Freshet must run without it. These declarations come first and so win, which makes any use a
// type error.
declare const Buffer: unknown
declare const process: unknown
