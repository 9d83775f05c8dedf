// The client for apps. Whatever this file exports is public API and must stay compatible, so export little.
export type { Author, FeedItem, FeedPage, OtherItem, PostItem, UserItem } from '../../common/api/page.ts'
export type { UserProfile } from '../../common/api/user.ts'
export { type Client, type ClientOptions, createClient } from './client.ts'
export { FreshetError } from './error.ts'
export type { PageOptions, Pages } from './pages.ts'
export type { Report } from './reports.ts'
