function rmsd = pairwiseRmsd(a, varargin)
%PAIRWISERMSD The RMSD of every pair of structures, after fitting one onto the other.
%   d = wahba.pairwiseRmsd(a) takes N-by-3-by-K and gives a row of the pairs
%   (1,2), (1,3), ... (K-1,K), as pdist does. It goes straight into linkage and
%   squareform.
%
%   D = wahba.pairwiseRmsd(a, b) takes b of N-by-3-by-M too. D(i,j) is the RMSD of
%   b(:,:,j) fitted onto a(:,:,i).
%
%   wahba.pairwiseRmsd(a, b, w, Name, Value, ...), where b and w may be []
%
%   All pairs share the weights. The options are those of wahba.alignVectors, and
%     'Model'     'rotation', 'rigid' (the default) or 'similarity'
%     'Progress'  a function that is called as f(done, total) now and then.
%                 With it, Ctrl-C stops the call too.
%   With 'KeepGoing', only the pairs of a bad structure are NaN.
%
%   See also wahba.alignPoints.

rest = wahba.internal.withChars(varargin);
if isempty(rest) || ischar(rest{1})
  rest = [{[]}, rest];
end
b = rest{1};
rest(1) = [];
has_b = ~isequal(size(b), [0 0]);
at = find(cellfun(@(x) ischar(x) && strcmpi(x, 'Progress'), rest(1:end - 1)), 1);
if isempty(at)
  rmsd = wahba.internal.gateway('pairwise', a, b, rest{:});
  if has_b, rmsd = rmsd.'; end
  return
end
progress = rest{at + 1};
rest(at:at + 1) = [];
if ~isa(progress, 'function_handle')
  error('wahba:badOption', 'Progress must be a function handle.');
end

% An error or Ctrl-C in the function must not pass through the library, so it runs between bands of rows.
count = size(a, 3);
if has_b, total = count * size(b, 3); else, total = count * (count - 1) / 2; end
band = max(64, ceil(3e8 / max(1, size(a, 1) * max(count, size(b, 3)))));
[rmsd, done] = deal(zeros(1, total), 0);
progress(0, total);
for first = 1:band:max(count, 1)
  own = first:min(first + band - 1, count);
  if has_b, others = b; else, others = a(:, :, first:end); end
  values = wahba.internal.gateway('pairwise', a(:, :, own), others, rest{:});
  if ~has_b, values = values(tril(true(size(values)), -1)); end
  rmsd(done + (1:numel(values))) = values;
  done = done + numel(values);
  progress(done, total);
end
if has_b, rmsd = reshape(rmsd, [], count).'; end
end
