classdef Sums
  %SUMS Running sums, for rows that arrive over time or lie on many workers.
  %   Solving them gives the result of one call on all the rows, in fixed memory.
  %   It is a value class: assign what each method returns.
  %
  %     s = wahba.Sums;               empty sums
  %     s = wahba.Sums(data)          from s.Data, 64 doubles to store or send
  %     s = s.add(a, b)               adds N-by-3 rows, which may be none
  %     s = s.add(a, b, w)            with finite weights
  %     s = s.merge(other)            adds the rows of other sums
  %     s = s.fade(factor)            multiplies all weights so far, by 0 to 1
  %     [q, info] = s.solve(model)    'rotation', 'rigid' or 'similarity', and then any
  %                                   of the options About, AllowMirror and Details
  %
  %   q is [w x y z]. info, the warnings and the errors are those of
  %   wahba.alignVectors. Damaged data or a bad factor gives wahba:badArgument.
  %
  %   Octave cannot save an object of a class. Save data = s.Data, and after
  %   loading it call wahba.Sums(data). That works in MATLAB too.
  %
  %   See also wahba.alignVectors, wahba.alignPoints.

  properties (SetAccess = private)
    Data = zeros(1, 64);
  end

  methods
    function s = Sums(data)
      if nargin > 0
        s.Data = wahba.internal.gateway('merge', s.Data, data);
      end
    end

    function s = add(s, a, b, w)
      if nargin < 4, w = []; end
      s.Data = wahba.internal.gateway('add', s.Data, a, b, w);
    end

    function s = merge(s, other)
      if ~isa(other, 'wahba.Sums')
        error('wahba:badType', 'other must be a wahba.Sums.');
      end
      s.Data = wahba.internal.gateway('merge', s.Data, other.Data);
    end

    function s = fade(s, factor)
      s.Data = wahba.internal.gateway('fade', s.Data, factor);
    end

    function varargout = solve(s, model, varargin)
      options = wahba.internal.withChars(varargin);
      [varargout{1:max(nargout, 1)}] = wahba.internal.gateway('solve', s.Data, char(model), options{:});
    end
  end
end
