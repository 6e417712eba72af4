import type { Config, ConfigInput } from '../config/Config.js';
import { loadConfig } from '../config/loadConfig.js';

/** The flags that every command takes, and the one that most do. */
export interface CommonFlags {
  data?: string;
  config?: string;
  plugin?: string[];
  json?: boolean;
}

/** The config file's settings, with the flags over them. */
export async function configOf(flags: CommonFlags, overrides?: ConfigInput): Promise<Config> {
  const config = await loadConfig(flags.config, { data: flags.data, ...overrides });
  return { ...config, plugins: [...config.plugins, ...(flags.plugin ?? [])] };
}
