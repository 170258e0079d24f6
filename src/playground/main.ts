import type { Source } from './attachment.js';
import { ChatView } from './chat.js';
import { CompareView } from './compare.js';
import { byId, report } from './dom.js';
import { FilesView } from './files.js';
import { onDropOrPaste } from './intake.js';
import { startKeyPrompt } from './key.js';
import { loadModels } from './models.js';
import { startSnippets } from './snippet-dialog.js';

type ViewName = 'compare' | 'chat' | 'files';

const views = {
  compare: new CompareView((source) => openWith('chat', source)),
  chat: new ChatView(),
  files: new FilesView({
    compare: (source) => openWith('compare', source),
    ask: (source) => openWith('chat', source),
  }),
};

function currentView(): ViewName {
  const name = location.hash.slice(1);
  return name === 'chat' || name === 'files' ? name : 'compare';
}

function showCurrentView(): void {
  const current = currentView();
  for (const name of Object.keys(views)) {
    byId(`${name}-view`, HTMLElement).hidden = name !== current;
    byId(`${name}-link`, HTMLElement).ariaCurrent = name === current ? 'page' : null;
  }
  if (current === 'files') void views.files.load();
}

function openWith(name: ViewName, source: Source): void {
  history.pushState(null, '', `#${name}`);
  showCurrentView();
  views[name].add([source]);
}

startKeyPrompt();
startSnippets();
for (const closer of document.querySelectorAll('dialog .close')) {
  closer.addEventListener('click', () => closer.closest('dialog')?.close());
}
onDropOrPaste((sources) => views[currentView()].add(sources));
addEventListener('hashchange', showCurrentView);
showCurrentView();

loadModels().then((models) => {
  views.compare.offer(models);
  views.chat.offer(models);
}, report);
