function build_wahba(prefix)
%BUILD_WAHBA Build the MEX file of the package wahba, in MATLAB or Octave.
%   build_wahba links the static library into one MEX file, which then needs
%   nothing else. In an installed or unpacked wahba it uses the library there.
%   In a source checkout it first builds the library, with cargo.
%
%   build_wahba(prefix) uses the wahba that is installed under prefix.
%
%   Afterwards, add the folder of this file to the path.

here = fileparts(mfilename('fullpath'));
checkout = fileparts(fileparts(here));
is_octave = exist('OCTAVE_VERSION', 'builtin') > 0;
if nargin > 0
  prefix = resolved(char(prefix));
end
compiler = 'octave';
if ~is_octave
  selected = mex.getCompilerConfigurations('C', 'Selected');
  if isempty(selected)
    error('wahba:build', 'MATLAB has no C compiler. Run: mex -setup C');
  end
  compiler = selected(1).ShortName;
end

% No path is ever handed to a shell: Octave's mex splits it at spaces, and deletes what the first
% part names. Everything is copied into one folder, and built there under plain names.
start = pwd;
work = tempname;
mkdir(work);
cleanup = onCleanup(@() leave(start, work));
cd(here);
tools = wahba.internal.toolchain(computer('arch'), compiler);
if nargin == 0 && exist(fullfile(checkout, 'Cargo.toml'), 'file')
  prefix = checkout;
  library = built_library(checkout, tools);
else
  if nargin == 0, prefix = fileparts(checkout); end
  library = installed_library(prefix, tools);
end

cd(fullfile(here, 'src'));
listing = [dir('*.c'); dir('*.h')];
names = {listing.name};
sources = names(~cellfun(@isempty, regexp(names, '\.c$')));
for name = names
  copy(name{1}, fullfile(work, name{1}));
end
cd(work);
copy(fullfile(prefix, 'include', 'wahba.h'), 'wahba.h');
copy(library, tools.library);
if is_octave
  % Compiled one by one, since mex would keep the objects under a temporary path of its own.
  objects = regexprep(sources, '\.c$', '.o');
  for k = 1:numel(sources)
    octave_mex('-I.', '-c', sources{k}, '-o', objects{k});
  end
  octave_mex(objects{:}, tools.library, tools.flags{:}, '-o', 'gateway.mex');
else
  mex('-I.', sources{:}, tools.library, tools.flags{:}, '-output', 'gateway');
end

gateway = fullfile(here, '+wahba', '+internal', ['gateway.' mexext]);
if exist(gateway, 'file')
  % A loaded file must be replaced, and not written over.
  cd(fileparts(gateway));
  delete(['gateway.' mexext]);
end
copy(fullfile(work, ['gateway.' mexext]), gateway);
rehash;
end

function folder = resolved(folder)
start = cd(folder);
folder = pwd;
cd(start);
end

function leave(start, work)
cd(work);
delete('*');
cd(start);
[~] = rmdir(work);
end

function octave_mex(varargin)
if mex(varargin{:}) ~= 0
  error('wahba:build', 'The MEX file did not compile.');
end
end

function copy(from, to)
% Octave's copyfile goes through a shell too.
source = fopen(from, 'r');
if source < 0
  error('wahba:build', 'Cannot read %s.', from);
end
bytes = fread(source, Inf, '*uint8');
fclose(source);
target = fopen(to, 'w');
if target < 0
  error('wahba:build', 'Cannot write %s. If it is in use, start again in a new session.', to);
end
written = fwrite(target, bytes);
if fclose(target) ~= 0 || written ~= numel(bytes)
  error('wahba:build', 'Cannot write all of %s.', to);
end
end

function library = installed_library(prefix, tools)
cd(prefix);
for folder = {'lib', 'lib64', fullfile('lib', '*')}
  found = dir(fullfile(folder{1}, tools.library));
  if ~isempty(found)
    library = fullfile(found(1).folder, found(1).name);
    return
  end
end
error('wahba:build', 'There is no %s under %s. This compiler needs a wahba that was built for %s.', ...
      tools.library, prefix, tools.description);
end

function library = built_library(checkout, tools)
cd(checkout);
[failed, version] = system('cargo -vV');
if failed
  error('wahba:build', 'cargo is not on the PATH. Install Rust, or call build_wahba(prefix).');
end
target = tools.target;
if isempty(target)
  target = char(regexp(version, 'host: (\S+)', 'tokens', 'once'));
end
if system(['cargo build --release --locked --target-dir target --target ' target]) ~= 0
  error('wahba:build', 'cargo failed. If it lacks the target, run: rustup target add %s', target);
end
library = fullfile(checkout, 'target', target, 'release', tools.library);
end
