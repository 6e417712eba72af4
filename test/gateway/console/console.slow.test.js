// One file, so that all the pages share one browser.
import './pages/searching.js';
import './pages/facets.js';
import './pages/gateways.js';
import './pages/health.js';
import './pages/loading.js';
import './pages/keys.js';
import './pages/live.js';
import './pages/tables.js';
