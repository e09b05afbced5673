function tools = toolchain(arch, compiler)
% What goes with computer('arch') and a compiler's short name, or 'octave': the Rust target ('' for
% that of the host), the name of the static library, and the flags for what it needs of the system.
tools = struct('target', '', 'library', 'libwahba.a', 'flags', {{}}, 'description', arch);
system_libraries = {'ntdll', 'userenv', 'ws2_32', 'dbghelp'};
if strncmp(arch, 'win', 3) || ~isempty(strfind(arch, 'mingw'))
  % MATLAB's own -l looks for files that end in .lib, and only where -L says. LINKLIBS goes to the linker.
  if strcmp(compiler, 'octave')
    [abi, tools.flags] = deal('gnu', strcat('-l', system_libraries));
  elseif strncmpi(compiler, 'mingw', 5)
    [abi, tools.flags] = deal('gnu', {['LINKLIBS=$LINKLIBS' sprintf(' -l%s', system_libraries{:})]});
  else
    [abi, tools.flags] = deal('msvc', {['LINKLIBS=$LINKLIBS' sprintf(' %s.lib', system_libraries{:})]});
    tools.library = 'wahba.lib';
  end
  [tools.target, tools.description] = deal(['x86_64-pc-windows-' abi]);
elseif strncmp(arch, 'mac', 3) || ~isempty(strfind(arch, 'darwin'))
  % An Intel MATLAB also runs on Apple's chips, beside a cargo for those.
  is_intel = strcmp(arch, 'maci64') || ~isempty(strfind(arch, 'x86_64'));
  processors = {'aarch64', 'x86_64'};
  [tools.target, tools.description] = deal([processors{1 + is_intel} '-apple-darwin']);
else
  tools.flags = {'-lpthread', '-ldl', '-lm'};
end
end
