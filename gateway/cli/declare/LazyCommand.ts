import { Command } from 'commander';
import type { GatewayClient } from '../../../store/copies/GatewayClient.js';
import type { Catalog } from '../../catalog/Catalog.js';
import type { Keeper } from '../keepers/Keeper.js';
import { style } from '../terminal/output.js';

/** A command whose own code is imported only when it runs, so that none pays for loading the others. */
export class LazyCommand extends Command {
  override createCommand(name?: string): LazyCommand {
    return new LazyCommand(name);
  }

  /** Ends the help. */
  examples(...lines: string[]): this {
    return this.addHelpText('after', `\n${style.bold('Examples:')}\n${lines.map((line) => `  ${line}`).join('\n')}`);
  }

  /** What `load` gives is called with the arguments and then all flags, global ones included. */
  runs<Parameters extends unknown[]>(load: () => Promise<(...parameters: Parameters) => Promise<void>>): this {
    return this.action(async () => (await load())(...([...this.processedArgs, this.optsWithGlobals()] as Parameters)));
  }

  /**
   * As `runs`, with the data folder's catalog before the arguments. It is closed when the command ends.
   * With `loadAtUrl` it takes `--url`, and then runs that on the gateway's client instead.
   */
  runsOnCatalog<Parameters extends unknown[]>(
    load: () => Promise<(catalog: Catalog, ...parameters: Parameters) => Promise<void>>,
    loadAtUrl?: () => Promise<(client: GatewayClient, ...parameters: Parameters) => Promise<void>>,
  ): this {
    if (loadAtUrl) this.optionsGroup('Options:').option('--url <url>', 'ask this gateway, with the key in $CALLA_KEY');
    return this.runs<Parameters>(async () => {
      const { url } = this.opts();
      if (loadAtUrl && url !== undefined) {
        const [run, { withGateway }] = await Promise.all([loadAtUrl(), import('../withGateway.js')]);
        return (...parameters) => withGateway(url, (client) => run(client, ...parameters));
      }
      const [run, { withCatalog }] = await Promise.all([load(), import('../withCatalog.js')]);
      return (...parameters) => withCatalog(this.optsWithGlobals(), (catalog) => run(catalog, ...parameters));
    });
  }

  /** As `runsOnCatalog`, for a command that does the same in the data folder and at `--url`. */
  runsOnKeeper<Parameters extends unknown[]>(
    load: () => Promise<(keeper: Keeper, ...parameters: Parameters) => Promise<void>>,
  ): this {
    return this.runsOnCatalog<Parameters>(
      async () => {
        const [run, { folderKeeper }] = await Promise.all([load(), import('../keepers/folderKeeper.js')]);
        return (catalog, ...parameters) => run(folderKeeper(catalog), ...parameters);
      },
      async () => {
        const [run, { gatewayKeeper }] = await Promise.all([load(), import('../keepers/gatewayKeeper.js')]);
        return async (client, ...parameters) => run(await gatewayKeeper(client), ...parameters);
      },
    );
  }
}
