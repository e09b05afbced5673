function varargout = gradient(varargin)
%GRADIENT The derivatives of a function of a fit by the input.
%   ga = wahba.gradient(a, b) is the derivative of the RMSD of the rigid fit by
%   each element of a.
%
%   [ga, gb, gw, info] = wahba.gradient(a, b, w, Name, Value, ...)
%
%   The input, the options, info, the warnings and the errors are those of
%   wahba.alignVectors, but no weight may be Inf. There are two more options:
%     'Model'  'rotation', 'rigid' (the default) or 'similarity'
%     'Of'     the function: 'rmsd' (the default), 'rssd', 'scale', or a struct of
%              its derivatives by any of those, quat, matrix and translation,
%              each with the size that it has in info
%
%   Outputs, for each problem on its own
%     ga, gb   N-by-3-by-K
%     gw       N-by-K
%
%   See also wahba.alignPoints, wahba.alignVectors.

varargin = wahba.internal.withChars(varargin);
[varargout{1:max(nargout, 1)}] = wahba.internal.gateway('gradient', varargin{:});
end
