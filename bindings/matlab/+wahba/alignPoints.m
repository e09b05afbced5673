function varargout = alignPoints(varargin)
%ALIGNPOINTS The rigid motion or similarity that best moves points b onto a.
%   [q, t, rmsd] = wahba.alignPoints(a, b) finds the rotation C and the
%   translation t for which b*C' + t approximates a: the Kabsch algorithm.
%
%   q IS [w x y z], SCALAR FIRST, as quaternion(q) expects, in the 'point' sense.
%
%   [q, t, rmsd, s] = wahba.alignPoints(a, b, 'Scale', true) also finds the
%   least-squares scale, so that s*b*C' + t approximates a.
%
%   [q, t, rmsd, s, info] = wahba.alignPoints(a, b, w, Name, Value, ...)
%
%   a and b are N-by-3, or N-by-3-by-K for K problems, one point in each row.
%   The weights, the other options, info, the warnings and the errors are those
%   of wahba.alignVectors. A point of weight Inf is the pivot.
%
%   Outputs, always double
%     q      K-by-4
%     t      K-by-3
%     rmsd   K-by-1: the root of the weighted mean of the squared distances
%     s      K-by-1: 1 unless 'Scale' is true
%
%   See also wahba.alignVectors, wahba.apply, wahba.Sums.

if nargin > 3
  varargin = wahba.internal.withChars(varargin);
end
[varargout{1:max(nargout, 1)}] = wahba.internal.gateway('points', varargin{:});
end
