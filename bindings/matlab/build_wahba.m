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
if nargin > 0
  prefix = char(prefix);
  library = installed_library(prefix);
elseif exist(fullfile(checkout, 'Cargo.toml'), 'file')
  prefix = checkout;
  library = built_library(checkout);
else
  prefix = fileparts(checkout);
  library = installed_library(prefix);
end

% What Rust's standard library needs of the system.
if ispc
  needed = {'-lntdll', '-luserenv', '-lws2_32', '-ldbghelp'};
elseif ismac
  needed = {};
else
  needed = {'-lpthread', '-ldl', '-lm'};
end
inputs = [{['-I' fullfile(prefix, 'include')], fullfile(here, 'src', 'gateway.c'), ...
           fullfile(here, 'src', 'arrays.c'), library}, needed];
folder = fullfile(here, '+wahba', '+internal');
if exist('OCTAVE_VERSION', 'builtin')
  if mex(inputs{:}, '-o', fullfile(folder, 'gateway.mex')) ~= 0
    error('wahba:build', 'The MEX file did not compile.');
  end
else
  mex(inputs{:}, '-outdir', folder, '-output', 'gateway');
end
rehash;
end

function library = installed_library(prefix)
for folder = {'lib', 'lib64', fullfile('lib', '*')}
  for name = {'libwahba.a', 'wahba.lib'}
    found = dir(fullfile(prefix, folder{1}, name{1}));
    if ~isempty(found)
      library = fullfile(found(1).folder, found(1).name);
      return
    end
  end
end
error('wahba:build', 'There is no static wahba library under %s.', prefix);
end

function library = built_library(checkout)
target = fullfile(checkout, 'target');
command = sprintf('cargo build --release --locked --manifest-path "%s" --target-dir "%s"', ...
                  fullfile(checkout, 'Cargo.toml'), target);
if system(command) ~= 0
  error('wahba:build', 'cargo failed or is not on the PATH. Install Rust, or call build_wahba(prefix).');
end
library = fullfile(target, 'release', 'libwahba.a');
if ~exist(library, 'file')
  library = fullfile(target, 'release', 'wahba.lib');
end
end
