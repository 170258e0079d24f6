export { type App, type AppOptions, createApp } from './app/app.js';
export { readConfig, readConfigText } from './app/read-config.js';
export type { Config } from './config/schema.js';
export { ConfigError } from './core/errors.js';
