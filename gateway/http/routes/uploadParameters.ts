import type { LoadFilesOptions } from '../../files/loadFiles.js';
import type { Readers } from '../readParameters.js';

interface UploadParameters extends LoadFilesOptions {
  noId?: boolean;
  skipBad?: boolean;
}

export const UPLOAD_PARAMETERS: Readers<UploadParameters> = {
  name: 'text',
  format: 'text',
  encoding: 'text',
  key: 'text',
  delimiter: 'text',
  headerLine: 'number',
  decimal: 'text',
  dateOrder: 'text',
  skipBad: 'flag',
  id: 'text',
  schema: 'json',
  shards: 'number',
  replace: 'flag',
  noId: 'flag',
  keyed: 'flag',
  columns: 'list',
  shortRows: 'flag',
  quotes: 'flag',
  baseUrl: 'text',
};
